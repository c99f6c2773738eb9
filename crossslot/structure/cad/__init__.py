"""STEP files, through OpenCASCADE and Netgen (extra `fem`). Their own lengths are in mm."""
