"""An impact study's tables, drawn from what each subject reports of a replay."""
