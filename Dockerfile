FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/home/mudline/numba \
    MPLCONFIGDIR=/tmp/matplotlib \
    MUDLINE_DATA=/var/lib/mudline

COPY . /src
RUN pip install --no-cache-dir -c /src/constraints.txt /src \
    && rm -r /src \
    && useradd --create-home --uid 10001 mudline \
    && install -d -o mudline /var/lib/mudline

USER mudline
WORKDIR /home/mudline
RUN mudline warm-up

VOLUME /var/lib/mudline
EXPOSE 8000
CMD ["mudline", "serve", "--host", "0.0.0.0", "--port", "8000"]
