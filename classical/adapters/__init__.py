"""Users' functions, modules and recordings, as the links and receivers that runs need."""
