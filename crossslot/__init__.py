"""Full-wave simulation of waveguide parts and slot antennas. Inside, all units are SI."""
