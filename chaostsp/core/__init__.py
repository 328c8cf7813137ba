"""What every layer stands on: errors, limits, compilation and portable arithmetic."""
