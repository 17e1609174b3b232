"""What the handbook says, as blocks of the document model.

family, example, charts        a chapter for each family: its text, worked example and figures
credible, factors, sequential  the chapters on limits and plans
preface                        how to read the tables
"""
