# Every instance file in a folder. suite=FOLDER is short for this.
folder: ???
