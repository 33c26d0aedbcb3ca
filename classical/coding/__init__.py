"""Channel codes: construction, files, encoders and decoders."""

from classical.coding.convolutional.code import ConvolutionalCode
from classical.coding.convolutional.decoder import BcjrDecoder
from classical.coding.convolutional.turbo_code import TurboCode
from classical.coding.convolutional.turbo_decoder import TurboDecoder
from classical.coding.ldpc.code import LdpcCode
from classical.coding.ldpc.decoder import LdpcDecoder

__all__ = [
    "BcjrDecoder",
    "ConvolutionalCode",
    "LdpcCode",
    "LdpcDecoder",
    "TurboCode",
    "TurboDecoder",
]
