import socket

_reservations = []


def free_port():
    """A loopback port that the kernel gives to nobody else while the tests run.

    It stays bound but not listening, so connections to it are refused until a server that sets
    SO_REUSEADDR listens there, as mengerd and socket.create_server() do.
    """
    reservation = socket.socket()
    reservation.bind(("127.0.0.1", 0))
    reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    _reservations.append(reservation)
    return reservation.getsockname()[1]


def free_address():
    return f"127.0.0.1:{free_port()}"


def accepts_connections(address):
    host, port = address.rsplit(":", 1)
    try:
        socket.create_connection((host, int(port)), timeout=1).close()
    except OSError:
        return False
    return True
