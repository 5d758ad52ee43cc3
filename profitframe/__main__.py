from profitframe.cli import main

main()
