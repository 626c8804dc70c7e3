from fedtui.cli.main import run

run()
