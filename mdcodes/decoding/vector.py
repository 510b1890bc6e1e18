"""The names under which released programs may have imported `decode`."""

from mdcodes.decoding.decode import Decoded as Decoded
from mdcodes.decoding.decode import decode as decode
