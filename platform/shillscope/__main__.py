from shillscope.cli import main

main()
