"""Limits on what is read, and writes that fail."""
import resource
import struct

from program import InFolder, run


def limited(kind, amount):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (amount, amount))}


class Files(InFolder):
    def check_refused(self, name, head, cause, size=None):
        path = self.folder / name
        with open(path, "wb") as file:
            file.write(head)
            file.truncate(size)
        result = run("info", path, **limited(resource.RLIMIT_AS, 150_000_000))
        self.assertEqual(result.returncode, 1)
        self.assertIn(name, result.stderr)
        self.assertIn(cause, result.stderr)

    def test_a_header_that_claims_too_much_is_refused_before_allocating(self):
        pcd = b"FIELDS x y z\nPOINTS 200000000\nDATA "
        self.check_refused("a.pcd", pcd + b"binary\n123", "promises 200000000 points")
        self.check_refused("b.pcd", pcd + b"ascii\n1 2 3\n", "promises 200000000 points")
        self.check_refused("c.pcd", pcd + b"binary_compressed\n" + struct.pack("<II", 3, 2400000000) + b"123",
                           "promises 200000000 points")
        ply = b"ply\nformat binary_little_endian 1.0\nelement vertex 200000000\nproperty float x\nend_header\n"
        self.check_refused("a.ply", ply, "promises 200000000 points")
        self.check_refused("a.pts", b"200000000\n1 2 3\n", "promises 200000000 points")

    def test_the_limits_are_named(self):
        self.check_refused("huge.bin", b"", "limit of 250000000", size=16 * 250_000_001)
        self.check_refused("large.bin", b"", "not enough memory", size=16 * 20_000_000)
        self.check_refused("line.xyz", b"1" * 2_000_000, "limit of 1 MiB")

    def test_a_failed_write_is_an_error_and_leaves_the_old_file(self):
        scan = self.simulate("room", "scans/0.pcd")
        out = self.folder / "out"
        out.write_text("old")
        for command in (("simulate", "room"), ("classify", scan), ("report", scan), ("odometry", scan.parent)):
            result = run(*command, "--out", out, **limited(resource.RLIMIT_FSIZE, 20))
            self.assertEqual(result.returncode, 1)
            self.assertIn("out: cannot write", result.stderr)
            self.assertEqual(out.read_text(), "old")
            self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["out", "scans"])
