"""Lists each public interface as lines, such that an addition only adds lines."""
