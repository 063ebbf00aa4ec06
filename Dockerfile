ARG BASE=python:3.11-slim
FROM ${BASE}

ENV PATH=/opt/venv/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    PORT=8050 \
    NUMBA_CACHE_DIR=/home/forewarn/kernels \
    FOREWARN_CACHE_DIR=/tmp/forewarn \
    FOREWARN_COURSES_DIR=/courses \
    FOREWARN_DATA_DIR=/data

COPY requirements.txt /opt/forewarn/
RUN python3 -m venv /opt/venv \
    && pip install --no-cache-dir --disable-pip-version-check -r /opt/forewarn/requirements.txt \
    && useradd --create-home --uid 10001 forewarn \
    && install -d -o forewarn /data

COPY . /opt/forewarn/
RUN pip install --no-cache-dir --disable-pip-version-check --no-deps /opt/forewarn && rm -r /opt/forewarn

USER 10001
WORKDIR /home/forewarn
# numba files compiled code by processor. On another one, `serve` compiles again before it takes requests.
RUN python -c "from sim.warm_up import warm_up; warm_up()"

VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=20s --timeout=5s --start-period=180s \
    CMD ["python", "-c", "import os, urllib.request as web; web.build_opener(web.ProxyHandler({})).open(f\"http://127.0.0.1:{os.environ['PORT']}/healthz\")"]
CMD ["forewarn", "serve", "--host", "0.0.0.0"]
