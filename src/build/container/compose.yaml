# AppProxy with a certificate from Let's Encrypt, whose terms you accept: https://letsencrypt.org/repository/
# Put the three variables in a file named .env beside this one.
#
# Behind a reverse proxy, delete "command" and "healthcheck", and publish only 127.0.0.1:8080:8080.
name: appproxy

services:
  appproxy:
    image: localhost/appproxy:latest
    pull_policy: never
    restart: unless-stopped
    environment:
      APPPROXY_URL: ${APPPROXY_URL:?Set it to the public address, such as https://login.school.example}
      APPPROXY_NAME: ${APPPROXY_NAME:-}
      APPPROXY_CONTACT: ${APPPROXY_CONTACT:-}
    command: [serve, --acme, --port, "8443", --acme-http-port, "8080"]
    healthcheck:
      test: [CMD, appproxy, ping, --port, "8443"]
    ports:
      - "80:8080"
      - "443:8443"
    volumes:
      - data:/data
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # The server takes up to 10 seconds to finish its requests.
    stop_grace_period: 15s

volumes:
  data:
