"""Channel codes: construction, files, encoders and decoders."""

from classical.coding.ldpc.code import LdpcCode
from classical.coding.ldpc.decoder import LdpcDecoder

__all__ = ["LdpcCode", "LdpcDecoder"]
