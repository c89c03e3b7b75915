"""Stands in for OAuthenticator's GenericOAuthenticator, which no package source of the tests has.

It takes that class's setting names, and makes the same three requests.
"""
import json
import secrets
from urllib.parse import urlencode

from jupyterhub.auth import Authenticator
from jupyterhub.handlers import BaseHandler, LogoutHandler
from tornado import web
from tornado.httpclient import AsyncHTTPClient
from traitlets import List, Unicode


class Start(BaseHandler):
    def get(self):
        settings, state = self.authenticator, secrets.token_urlsafe()
        self.set_cookie("oauth-state", state)
        query = {
            "response_type": "code",
            "client_id": settings.client_id,
            "redirect_uri": settings.oauth_callback_url,
            "scope": " ".join(settings.scope),
            "state": state,
        }
        self.redirect(f"{settings.authorize_url}?{urlencode(query)}")


class Callback(BaseHandler):
    async def get(self):
        user = self.get_argument("state") == self.get_cookie("oauth-state") and await self.login_user()
        if not user:
            raise web.HTTPError(403)
        self.redirect(self.get_next_url(user))


class Logout(LogoutHandler):
    async def render_logout_page(self):
        self.redirect(self.authenticator.logout_redirect_url)


class GenericOAuthenticator(Authenticator):
    login_service = "OAuth 2.0"
    client_id = Unicode(config=True)
    client_secret = Unicode(config=True)
    oauth_callback_url = Unicode(config=True)
    authorize_url = Unicode(config=True)
    token_url = Unicode(config=True)
    userdata_url = Unicode(config=True)
    logout_redirect_url = Unicode(config=True)
    username_claim = Unicode("username", config=True)
    scope = List(Unicode(), config=True)

    def login_url(self, base_url):
        return f"{base_url}oauth_login"

    def get_handlers(self, app):
        return [("/oauth_login", Start), ("/oauth_callback", Callback), ("/logout", Logout)]

    async def authenticate(self, handler, data=None):
        async def ask(url, **options):
            return json.loads((await AsyncHTTPClient().fetch(url, **options)).body)

        form = {
            "grant_type": "authorization_code",
            "code": handler.get_argument("code"),
            "redirect_uri": self.oauth_callback_url,
            "client_id": self.client_id,
            "client_secret": self.client_secret,
        }
        tokens = await ask(self.token_url, method="POST", body=urlencode(form))
        person = await ask(self.userdata_url, headers={"Authorization": f"Bearer {tokens['access_token']}"})
        return person[self.username_claim]
