"""The workbench: a model's data, its plan and its history in a browser. It holds no planning logic."""
