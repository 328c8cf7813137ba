"""One module a method. Solvers read no files and print nothing."""
