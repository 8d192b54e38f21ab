"""Run teablend from a checkout: python cli.py solve models/thai_tea.tea"""

from teablend_dsl.commands import main

if __name__ == "__main__":
    main()
