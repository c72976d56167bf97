"""The project file, the equipment and the warranty curve, validated."""
