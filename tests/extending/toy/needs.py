from shillscope.errors import NotEnoughData


def require(network, settings):
    if network.likes.is_empty():
        raise NotEnoughData("There are no likes.")
