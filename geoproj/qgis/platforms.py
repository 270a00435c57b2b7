"""The computers for which the engine's wheels can be gathered."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Platform:
    """``tags`` are those of the wheels that it takes. pip adds earlier versions of macOS."""

    tags: tuple[str, ...]
    sys_platform: str
    system: str
    machine: str

    @property
    def markers(self) -> dict[str, str]:
        """What a requirement's conditions may ask of it (PEP 508)."""
        return {
            "os_name": "nt" if self.system == "Windows" else "posix",
            "sys_platform": self.sys_platform,
            "platform_system": self.system,
            "platform_machine": self.machine,
        }


_MANYLINUX = (
    *(f"manylinux_2_{glibc}_x86_64" for glibc in range(28, 4, -1)),
    "manylinux2014_x86_64",
)
PLATFORMS = {
    "windows": Platform(("win_amd64",), "win32", "Windows", "AMD64"),
    "macos": Platform(("macosx_14_0_arm64",), "darwin", "Darwin", "arm64"),
    "macos-intel": Platform(("macosx_14_0_x86_64",), "darwin", "Darwin", "x86_64"),
    "linux": Platform(_MANYLINUX, "linux", "Linux", "x86_64"),
}
