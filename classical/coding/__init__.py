"""Channel codes: construction, files, encoders and decoders."""

from classical.coding.convolutional.code import ConvolutionalCode
from classical.coding.convolutional.decoder import BcjrDecoder
from classical.coding.convolutional.turbo_code import TurboCode
from classical.coding.convolutional.turbo_decoder import TurboDecoder
from classical.coding.convolutional.viterbi import ViterbiDecoder
from classical.coding.crc import Crc
from classical.coding.ldpc.code import LdpcCode
from classical.coding.ldpc.decoder import LdpcDecoder
from classical.coding.ldpc.fixed_point import FixedPointDecoder
from classical.coding.nr.code import NrLdpcCode
from classical.coding.nr.transport import NrTransportBlock, NrTransportDecoder

__all__ = [
    "BcjrDecoder",
    "ConvolutionalCode",
    "Crc",
    "FixedPointDecoder",
    "LdpcCode",
    "LdpcDecoder",
    "NrLdpcCode",
    "NrTransportBlock",
    "NrTransportDecoder",
    "TurboCode",
    "TurboDecoder",
    "ViterbiDecoder",
]
