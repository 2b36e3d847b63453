openapi: 3.0.3
info:
  title: Bibliothèque
  version: "1"
servers:
  - url: https://library.invalid
paths:
  /books:
    get:
      operationId: list-books
      description: |
        Lists books.
        Newest first, with prices in €.
      parameters:
        - { name: since, in: query, schema: { type: string, format: date, example: 2027-03-01 } }
        - { name: ids, in: query, explode: false, schema: { type: array, items: { type: integer } } }
      responses:
        200:
          description: The books
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Book" } }
    post:
      operationId: addBook
      requestBody:
        required: true
        content: &book
          application/json:
            schema: { $ref: "#/components/schemas/Book" }
      responses:
        201: { description: The book, content: *book }
  /books/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    delete:
      responses:
        204: { description: Gone }
components:
  schemas:
    Stored:
      type: object
      required: [id]
      properties:
        id: { type: integer, readOnly: true }
    Book:
      allOf:
        - $ref: "#/components/schemas/Stored"
        - type: object
          required: [title]
          properties:
            title: { type: string, minLength: 1, description: Its title }
            format: { type: string, enum: [paper, audio], default: paper }
            note: { type: string, nullable: true }
            code: { type: string, writeOnly: true }
            sequel: { $ref: "#/components/schemas/Book" }
