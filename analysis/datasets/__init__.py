"""What both routes' results share: which wavevectors, under which names, with which caption."""
