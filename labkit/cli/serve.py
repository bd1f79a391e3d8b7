def app() -> None:
    raise NotImplementedError

def notebooks() -> None:
    raise NotImplementedError
