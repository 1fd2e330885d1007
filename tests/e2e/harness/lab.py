from .programs import menger, menger_json, menger_lines


class Lab:
    """A lab folder and the commands that work on it."""

    def __init__(self, folder):
        self.folder = folder

    def command(self, *arguments, **options):
        """Runs `menger lab ARGUMENTS` on this lab."""
        return menger("lab", arguments[0], "--lab", self.folder, *arguments[1:], **options)

    def up(self, topology_file, *flags):
        self.command("up", topology_file, *flags, timeout=120)
        return self

    def down(self):
        self.command("down")

    def status(self):
        return menger_json("lab", "status", "--lab", self.folder)

    def nodes(self):
        """What `lab status` says of each node, by name."""
        return {node["name"]: node for node in self.status()["nodes"]}

    def paths(self, source, target, *flags):
        return menger_json("paths", "--lab", self.folder, f"--from={source}", f"--to={target}",
                           *flags)

    def answers(self, *flags):
        return menger_lines("paths", "--lab", self.folder, *flags)
